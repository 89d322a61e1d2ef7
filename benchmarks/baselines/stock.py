"""The permission check as a first Django version would be written."""

from django.shortcuts import get_object_or_404
from django.urls import path
from rest_framework import exceptions, serializers
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from games.keys import secret_matches
from games.models import ApiKey
from groups.models import Group, Role


class KeyAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, ApiKey]:
        prefix, _, secret = request.headers.get("Authorization", "").removeprefix("Bearer ").partition(".")
        key = ApiKey.objects.filter(prefix=prefix, revoked_at=None).first()
        # It shares the product's memory of verified secrets, so that hashing does not flatter the ratio.
        if key is None or not secret_matches(secret, key.secret_hash):
            raise exceptions.AuthenticationFailed
        return None, key


class CheckSerializer(serializers.Serializer):
    userId = serializers.CharField()
    groupId = serializers.CharField()
    permission = serializers.CharField(max_length=128)


class Check(APIView):
    authentication_classes = [KeyAuthentication]

    def get(self, request: Request) -> Response:
        serializer = CheckSerializer(data=request.query_params)
        serializer.is_valid(raise_exception=True)
        asked, key = serializer.validated_data, request.auth
        assert isinstance(key, ApiKey)
        group = get_object_or_404(Group.objects.live(), id=asked["groupId"], game_id=key.game_id)
        member = group.members.active().filter(user_id=asked["userId"]).first()
        if member is None:
            return Response({"allowed": False, "source": "none"})
        if override := member.overrides.filter(permission=asked["permission"]).first():
            return Response({"allowed": override.granted, "source": "override"})
        roles = Role.objects.filter(assignments__member=member, grants__permission=asked["permission"])
        if role := roles.ranked().first():
            return Response({"allowed": True, "source": "role", "viaRoleId": role.id})
        return Response({"allowed": False, "source": "default"})


urlpatterns = [path("v1/permissions/check", Check.as_view())]
