from django.urls import include, path, re_path
from django.views.generic import RedirectView

from console.auth.signin import SecondStep, SignIn, SignOut
from console.auth.sso import FromProvider, ToProvider
from console.errors import unknown_page
from console.routes import ROUTES
from console.site import guarded, site

screens = [
    path("login/", guarded(SignIn.as_view()), name="login"),
    path("login/code/", guarded(SecondStep.as_view()), name="login-code"),
    path("sso/", guarded(ToProvider.as_view()), name="sso"),
    path("sso/callback/", guarded(FromProvider.as_view()), name="sso-callback"),
    path("logout/", site.admin_view(SignOut.as_view()), name="logout"),
    *(path(at, site.admin_view(view.as_view()), name=name) for name, (at, view) in ROUTES.items()),
    *site.get_urls(),
    re_path(r"", site.admin_view(unknown_page)),
]

urlpatterns = [
    path("console", RedirectView.as_view(pattern_name="console:index")),
    path("console/", include((screens, "admin"), namespace=site.name)),
]
