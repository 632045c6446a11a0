"""Laws that units share. Each is written once, for floats and traced values alike."""
