"""The pages of the one way. They show and ask; the service functions decide."""

from django.urls import include, path

from bankops.batches.pages import answers, attached, detail, drafts, home, listing, profiles, rows, steps

_of_a_batch = [
    path("", detail.batch_page, name="batch"),
    path("findings/", detail.findings_page, name="findings"),
    path("rows.xlsx", detail.rows_workbook, name="rows-workbook"),
    path("search/", listing.search, name="batch-search"),
    path("attachments/", attached.zip_page, name="batch-attachments"),
    path("attachments/<int:attachment_id>/", attached.attachment, name="attachment"),
    path("settings/", drafts.settings_page, name="batch-settings"),
    path("sheet/", drafts.sheet_page, name="batch-sheet"),
    path("sheet/reading/", drafts.reading_page, name="batch-reading"),
    path("sheet/discard/", drafts.discard_upload, name="batch-discard"),
    path("sheet/marked/", drafts.marked_workbook, name="batch-marked"),
    path("template/", drafts.batch_template, name="batch-template"),
    path("rows/add/", rows.add_page, name="row-add"),
    path("rows/<int:row_id>/", rows.row_page, name="row"),
    path("rows/<int:row_id>/edit/", rows.edit_page, name="row-edit"),
    path("rows/<int:row_id>/remove/", rows.remove, name="row-remove"),
    path("rows/<int:row_id>/result/", rows.record_result, name="row-result"),
    path("submit/", steps.submit, name="batch-submit"),
    path("leave-out/", steps.leave_out, name="batch-leave-out"),
    path("approve/", steps.approve, name="batch-approve"),
    path("send-back/", steps.send_back, name="batch-send-back"),
    path("take-back/", steps.take_back, name="batch-take-back"),
    path("cancel/", steps.cancel, name="batch-cancel"),
    path("file/", steps.download_file, name="batch-download"),
    path("sent/", steps.mark_sent, name="batch-sent"),
    path("answer/", answers.upload_page, name="batch-answer"),
    path("simulate/", steps.simulate_answer, name="batch-simulate"),
    path("confirm/", steps.ask_to_confirm, name="batch-confirm"),
    path("retry/", steps.retry, name="batch-retry"),
    path("put-away/", steps.put_away, name="batch-put-away"),
]
urlpatterns = [
    path("", home.home_page, name="home"),
    path("new/", drafts.choose_profile, name="batch-choose"),
    path("new/<int:profile_id>/<slug:kind>/", drafts.new_page, name="batch-new"),
    path("batch/<int:batch_id>/", include(_of_a_batch)),
    path("answers/", answers.upload_page, name="answers"),
    path("answers/<int:answer_id>/", answers.answer_page, name="answer"),
    path("answers/<int:answer_id>/match/", answers.answer_question, name="answer-match"),
    path("answers/<int:answer_id>/dismiss/", answers.dismiss, name="answer-dismiss"),
    path("answers/<int:answer_id>/file/", answers.download_answer, name="answer-download"),
    path("profiles/new/", profiles.choose_format, name="profile-choose"),
    path("profiles/new/<slug:format_name>/", profiles.new_page, name="profile-new"),
    path("profiles/<int:profile_id>/", profiles.profile_page, name="profile"),
    path("profiles/<int:profile_id>/edit/", profiles.edit_page, name="profile-edit"),
]
