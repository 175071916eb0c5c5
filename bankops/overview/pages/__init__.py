"""Pages that look across batches, or at a file from anywhere. None changes anything."""

from django.urls import path

from bankops.navigation import Section, add_link
from bankops.overview.pages import home, reports, search, sent, viewer

add_link(Section.WORK, "Search", "search", "find")
add_link(Section.OVERSIGHT, "Look at a bank file", "find_in_page", "viewer")

urlpatterns = [
    path("", home.home_page, name="home"),
    path("find/", search.search_page, name="find"),
    path("sent/", sent.sent_page, name="sent-rows"),
    path("viewer/", viewer.viewer_page, name="viewer"),
    path("batch/<int:batch_id>/summary/", reports.summary_page, name="batch-summary"),
    path("batch/<int:batch_id>/rows.xlsx", reports.rows_workbook, name="rows-workbook"),
    path("batch/<int:batch_id>/results.xlsx", reports.results_workbook, name="batch-results"),
]
