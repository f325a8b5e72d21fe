"""What every speller shares, however a key is chosen: keyboards, language, text entry, markers and scores."""
