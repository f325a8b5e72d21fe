"""LabRecorder's own recording code as a program: FILE QUERY... It stops when its standard input ends."""

import sys

import labrecorder

recording = labrecorder.Recording(sys.argv[1], [], sys.argv[2:])
sys.stdin.read()
recording.stop()
