from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path

from bankops.access.models import JOB_STARTERS, User
from bankops.jobs.models import Job
from bankops.jobs.queue import try_again
from bankops.pages import Request, page, page_before


def jobs_of(user: User) -> QuerySet[Job]:
    return Job.objects.filter(Q(started_by=user, profile_id=None) | Q(profile_id__in=user.profile_ids()))


@page()
def progress(request: Request, job_id: int) -> HttpResponse:
    job = get_object_or_404(jobs_of(request.user), pk=job_id)
    return JsonResponse(
        {"over": not job.is_under_way, "percent": job.percent, "step": job.problem or job.step}
    )


@page(*JOB_STARTERS, post_only=True)
def retry(request: Request, job_id: int) -> HttpResponse:
    job = get_object_or_404(jobs_of(request.user), pk=job_id)
    try_again(job, request.user)
    messages.success(request, f"Started again: {job.title}.")
    return redirect(page_before(request))


urlpatterns = [
    path("jobs/<int:job_id>/progress/", progress, name="job-progress"),
    path("jobs/<int:job_id>/retry/", retry, name="job-retry"),
]
