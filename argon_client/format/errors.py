class FormatError(Exception):
    """Something is malformed, forged or out of place. The message is fit to show to a person."""
