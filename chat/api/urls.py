"""This app's part of the game API, under /v1."""

from chat.api.channels import ChannelViewSet
from chat.api.conversations import ConversationViewSet
from chat.api.messages import MessageViewSet
from junjo.http.views import route

CHANNELS = "groups/<group_id>/channels"
CONVERSATIONS = "users/<user_id>/conversations"

urlpatterns = [
    route(CHANNELS, ChannelViewSet, get="list"),
    route(f"{CHANNELS}/<channel>/messages", ChannelViewSet, get="history", post="post_message"),
    route(f"{CHANNELS}/<channel>/read", ChannelViewSet, put="mark_read"),
    route(CONVERSATIONS, ConversationViewSet, get="list"),
    route(
        f"{CONVERSATIONS}/<other_user_id>/messages", ConversationViewSet, get="history", post="post_message"
    ),
    route(f"{CONVERSATIONS}/<other_user_id>/read", ConversationViewSet, put="mark_read"),
    route("messages/<message_id>", MessageViewSet, delete="destroy"),
]
