from django.urls import path

from aadhaar_mapper.pages import comparisons, records

urlpatterns = [
    path("aadhaar/", records.search, name="mappings"),
    path("aadhaar/new/", records.new_request, name="mapping-new"),
    path("aadhaar/<int:mapping_id>/", records.record_page, name="mapping"),
    path("aadhaar/<int:mapping_id>/request/", records.start_request, name="mapping-request"),
    path("aadhaar/<int:mapping_id>/reveal/", records.reveal, name="mapping-reveal"),
    path("aadhaar/reconcile/", comparisons.upload_page, name="comparisons"),
    path("aadhaar/reconcile/<int:comparison_id>/", comparisons.comparison_page, name="comparison"),
    path("aadhaar/reconcile/<int:comparison_id>/draft/", comparisons.draft, name="comparison-draft"),
]
