from django.apps import apps
from django.contrib import admin
from django.urls import include, path
from django.utils.module_loading import module_has_submodule

# An app with a pages.py or a pages/ has routes of its own. They come before the admin's catch-all.
urlpatterns = [
    *(
        path("", include(f"{app.name}.pages"))
        for app in apps.get_app_configs()
        if module_has_submodule(app.module, "pages")
    ),
    path("", admin.site.urls),
]
handler403 = "bankops.pages.forbidden"
handler404 = "bankops.pages.not_found"
