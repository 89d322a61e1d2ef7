from chat.models.messages import Conversation, Message, ReadMarker, Thread
from chat.models.settings import ChatSettings, DirectMessages

__all__ = ["ChatSettings", "Conversation", "DirectMessages", "Message", "ReadMarker", "Thread"]
