from django import template

from bankops.batches.models import BankProfile, Batch
from bankops.link.concerns import about_delivery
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
    concern = about_delivery(delivery, Link.of(delivery.batch.profile))
    return concern.text if concern else ""
