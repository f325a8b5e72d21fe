from .naming import new_file as new_file
from .overrules import file_columns as file_columns
from .reading import KINDS as KINDS, open_recording as open_recording
from .recording import EegSource as EegSource, Event as Event
from .text import read_text as read_text
