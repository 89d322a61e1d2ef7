"""Running behind a proxy that ends TLS."""

from django.http import HttpRequest, HttpResponseBase

from junjo.http.middleware import GetResponse


def secure_cookies(get_response: GetResponse) -> GetResponse:
    """A cookie that was set over HTTPS is never sent without it, even if JUNJO_PUBLIC_URL is not set."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if request.is_secure():
            for cookie in response.cookies.values():
                cookie["secure"] = True
        return response

    return middleware
