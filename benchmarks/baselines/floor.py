"""The least that a DRF view with one query can cost on Junjo's server stack."""

from django.db import connection
from django.urls import path
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from junjo import urls


class Floor(APIView):
    def get(self, request: Request) -> Response:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
            return Response({"one": cursor.fetchone()[0]})


urlpatterns = [path("v1/floor", Floor.as_view()), *urls.urlpatterns]
