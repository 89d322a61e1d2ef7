from django.urls import path
from django.views.generic import RedirectView

from console.site import site

urlpatterns = [
    path("console", RedirectView.as_view(pattern_name="console:index")),
    path("console/", site.urls),
]
