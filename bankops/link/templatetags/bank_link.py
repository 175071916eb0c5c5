from django import template

from bankops.batches.models import BankProfile, Batch
from bankops.link.concerns import trouble_with
from bankops.link.models import Delivery, Link

register = template.Library()


@register.simple_tag
def link_of(profile: BankProfile) -> Link:
    return Link.of(profile)


@register.simple_tag
def delivery_of(batch: Batch) -> Delivery | None:
    return Delivery.objects.filter(batch=batch).first()


@register.simple_tag
def link_warning(delivery: Delivery) -> str:
    found = trouble_with(delivery, Link.of(delivery.batch.profile))
    return found[2] if found else ""
