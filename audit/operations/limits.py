"""How much an entry holds, in UTF-16 units. A report that exceeds these is refused; our own text is cut."""

MAX_NAME_LENGTH = 255
MAX_TYPE_LENGTH = 64
MAX_MESSAGE_LENGTH = 2000
MAX_DETAILS_LENGTH = 16_384
