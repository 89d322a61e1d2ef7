import pytest
from django.db.models import Exists, OuterRef

from groups.models import Member, Override
from junjo.db.prepared import Prepared


@pytest.mark.parametrize(
    "build",
    [
        lambda: Override.objects.all(),
        lambda: Member.objects.filter(Exists(Override.objects.filter(member=OuterRef("pk")))),
    ],
    ids=["by its manager", "in a subquery"],
)
def test_a_time_that_would_be_frozen_is_refused(db, build):
    with pytest.raises(TypeError, match="frozen"):
        Prepared(build()).all()
