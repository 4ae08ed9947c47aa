from datetime import UTC, datetime, timedelta

from formats.reading import Source
from settlement import schemes
from settlement.fskar.models import Finding
from settlement.fskar.operations.findings import answer
from settlement.fskar.operations.preliminary import make_preliminary
from settlement.models import Attachment, Position
from settlement.operations import publishing, reviews
from settlement.operations.estimating import current_estimate
from settlement.queries.previews import Question
from tests.support import world

TEN = datetime(2025, 3, 10, 10, tzinfo=UTC)


def make(made):
    make_preliminary(world.MARCH, act=world.SYSTEM)
    current_estimate(schemes.get("fskar"), world.MARCH, world.NOW)
    made.run = world.settle()
    publishing.publish(made.run, act=made.act("operator"))
    world.publish(made.run, made.act("second-operator"))
    made.position = Position.objects.get(statement_id=made.run.pk, party=made.party)

    def ask(subject, username, *attachments):
        question = Question(subject, TEN, TEN + timedelta(minutes=15), "500", None)
        act = made.act(username)
        return reviews.ask(made.run, question, reason="Wrong.", attachments=attachments, act=act)

    made.review = ask("meters/FR/BE", "fr-analyst", Source("proof.html", b"<p>"))
    made.attachment = Attachment.objects.get()
    reviews.accept(ask("schedules/BE/FR", "be-analyst"), text="Yes.", act=made.act("operator"))
    made.draft = world.settle()
    made.finding = _finding()
    made.finding_answer = answer(made.finding, reason="Right.", act=made.act("be-analyst"))


def _finding():
    """In April, which is not published."""
    first, margin = (world.MARCH + 1).periods.start, [None] * Finding.MARGIN_PERIODS
    return Finding.objects.create(
        first_day=(world.MARCH + 1).first_day,
        kind="meters",
        key="BE/FR",
        cause="sign",
        why="Reversed.",
        first_period=first,
        stop_period=first + 1,
        energy_kwh=2000,
        moved_cents=100,
        effects_cents={"BE": 100, "FR": -100},
        tsos=["ELIA", "RTE"],
        parties={"ELIA": ["BE"], "RTE": ["FR"]},
        sent=[*margin, 1000, *margin],
        expected=[-1000],
        found_at=world.NOW,
    )


TABLE = """
anon oper audi own  othr dele admn
in   200  200  200  200  404  200  GET /months/
in   200  200  404  404  404  404  GET /months/fskar/2025-04/
in   302  403  403  403  403  403  POST /months/fskar/2025-03/settle/
in   200  200  200  200  404  200  GET /data/2025-04/preliminary/
in   302  403  302  302  404  302  POST /data/2025-04/preliminary/
in   200  200  200  200  404  200  GET /accruals/
in   200  200  200  200  404  200  GET /accruals/invoiced/
in   200  200  200  200  404  200  GET /accruals/fskar/2025-03/
in   302  403  302  302  404  302  POST /accruals/fskar/2025-04/
in   200  200  200  404  404  200  GET /accruals/fskar/2025-03/FR/
in   302  403  302  302  404  302  POST /accruals/fskar/2025-03/FR/
in   200  200  200  200  404  200  GET /data/2025-04/findings/
in   302  403  403  403  404  403  POST /data/2025-04/findings/
in   200  200  200  404  404  200  GET /data/findings/$finding/
in   403  403  302  404  404  302  POST /data/findings/$finding/
     reason=r
in   200  200  200  404  404  200  GET /data/findings/$finding/file/
in   302  403  302  404  404  302  POST /data/findings/$finding/correct/
in   200  200  200  200  404  200  GET /runs/$run/
in   200  200  200  200  404  200  GET /runs/$run/check/
in   200  200  404  404  404  404  GET /runs/$draft/check/
in   200  200  404  404  404  404  GET /runs/$draft/
in   200  200  404  404  404  404  GET /runs/$draft/progress/
in   302  403  404  404  404  404  POST /runs/$draft/publish/
in   200  200  404  404  404  404  GET /runs/$draft/compare/
in   200  403  200  200  404  200  GET /runs/$run/review/
in   200  403  200  200  404  200  POST /runs/$run/review/
     subject=meters/FR/BE&start=2025-03-11T10:00Z&end=2025-03-11T10:15Z&typed=5&reason=r
in   200  200  200  200  404  200  GET /runs/$run/evidence/
in   200  200  404  404  404  404  GET /runs/$draft/results/xlsx/
in   200  200  200  200  404  200  GET /runs/$run/days/2025-03-10/
in   200  200  200  200  404  200  GET /runs/$run/days/2025-03-10/1/
in   200  200  200  200  200  200  GET /runs/$run/parties/FR/
in   200  200  404  404  404  404  GET /runs/$draft/parties/BE/workbook/
in   200  200  200  200  404  200  GET /runs/$run/parties/BE/
in   200  200  200  200  200  200  GET /runs/$run/parties/FR/change/
in   200  200  200  200  404  200  GET /runs/$run/parties/BE/change/
in   200  200  404  404  404  404  GET /runs/$draft/parties/FR/change/
in   200  200  200  200  200  200  GET /trend/
in   200  200  200  404  200  200  GET /trend/?party=FR
in   404  404  404  404  200  404  GET /results/
in   200  200  200  200  404  200  GET /runs/$run/parties/FR/2025-03-10/
in   200  200  200  200  404  200  GET /runs/$run/parties/FR/2025-03-10/1/
in   200  200  200  200  404  200  GET /reviews/
in   200  200  200  404  404  200  GET /reviews/$review/
in   302  403  403  404  404  403  POST /reviews/$review/
     step=accept&text=t
in   302  403  302  404  404  302  POST /reviews/$review/
     step=comment&text=t
in   200  403  200  404  404  200  GET /reviews/$review/values/
in   200  403  200  404  404  200  POST /reviews/$review/values/
     typed=5
in   200  200  200  404  404  200  GET /reviews/$review/files/$attachment/

401  200  200  200  200  nil  200  GET /api/v1/runs/
401  200  200  200  200  404  200  GET /api/v1/runs/$run/
401  200  200  200  200  200  200  GET /api/v1/statements/
401  200  200  200  200  200  200  GET /api/v1/statements/$position/
401  200  200  200  200  200  200  GET /api/v1/statements/$position/change/
401  200  200  200  200  nil  200  GET /api/v1/reviews/
401  200  200  200  404  404  200  GET /api/v1/reviews/$review/
401  200  200  nil  nil  nil  nil  GET /api/v1/runs/?state=draft
401  200  200  404  404  404  404  GET /api/v1/runs/$draft/
401  202  403  403  403  403  403  POST /api/v1/runs/
     month=2025-03
401  200  403  404  404  404  404  POST /api/v1/runs/$draft/publish/
401  200  200  404  404  404  404  GET /api/v1/runs/$draft/check/
401  200  200  200  nil  nil  200  GET /api/v1/findings/
401  200  200  200  404  404  200  GET /api/v1/findings/$finding/
401  200  200  200  404  404  200  GET /api/v1/findings/$finding/file/
401  403  403  200  404  404  200  POST /api/v1/findings/$finding/answer/
     reason=r
401  200  200  200  nil  nil  200  GET /api/v1/finding-answers/
401  200  200  200  404  404  200  GET /api/v1/finding-answers/$finding_answer/
401  200  403  403  404  404  403  GET /api/v1/finding-answers/$finding_answer/take-back/
401  201  403  403  404  404  403  POST /api/v1/finding-answers/$finding_answer/take-back/
     reason=r
401  200  403  404  404  404  404  GET /api/v1/runs/$draft/take-back/
401  201  403  404  404  404  404  POST /api/v1/runs/$draft/take-back/
     reason=r
401  200  200  404  404  404  404  GET /api/v1/runs/$draft/comparison/
401  200  200  404  404  404  404  GET /api/v1/runs/$draft/entsoe/
401  200  200  404  404  404  404  GET /api/v1/runs/$draft/xlsx/
401  404  404  404  404  404  404  GET /api/v1/statements/0/xlsx/
401  200  200  200  200  404  200  GET /api/v1/runs/$run/evidence/
401  200  403  200  200  404  200  GET /api/v1/runs/$run/subjects/
401  200  200  200  200  nil  200  GET /api/v1/prices/?day=2025-03-10
401  200  200  200  200  nil  200  GET /api/v1/preliminary/
401  200  200  200  200  nil  200  GET /api/v1/accruals/?month=2025-03
401  200  200  404  404  404  404  GET /api/v1/volumes/?run=$draft&day=2025-03-10
401  201  403  201  201  404  201  POST /api/v1/reviews/
     run=$run&subject=meters/FR/BE&start=2025-03-11T10:00Z&end=2025-03-11T10:15Z
     &values=5&reason=r
401  200  403  200  200  404  200  POST /api/v1/reviews/preview/
     run=$run&subject=meters/FR/BE&start=2025-03-11T10:00Z&end=2025-03-11T10:15Z
     &values=5
401  200  200  200  404  404  200  GET /api/v1/reviews/$review/history/
401  200  200  200  404  404  200  GET /api/v1/reviews/$review/files/$attachment/
401  200  200  200  404  404  200  GET /api/v1/reviews/$review/values/
401  200  403  200  404  404  200  POST /api/v1/reviews/$review/values/
     values=5
401  200  403  403  404  404  403  POST /api/v1/reviews/$review/accept/
     text=t
401  403  403  200  404  404  200  POST /api/v1/reviews/$review/withdraw/
"""
