"""Safety checks of a what-if. This calls EPANET, so it runs in a child process."""

from steadyhead.engines.safety.visits import order_visits
from steadyhead.engines.study.wording import Wording
from steadyhead.features.studies.gauged import gauged_days, gauged_report
from steadyhead.features.studies.schemas import Changes, Checked, StudyInputs, TankOutlook
from steadyhead.features.studies.simulating import open_study


def check(wording: Wording, content: bytes, inputs: StudyInputs, changes: Changes) -> bytes:
    inspector = open_study(content, inputs).inspector(wording, inputs)
    report = inspector.check(changes.settings_m, link_status=changes.link_status, inflows_off=changes.closed_sources)
    # An order is for a crew that sets valves. With closures as well, the states on the way are not known.
    can_order = changes.settings_m and not changes.link_status and not changes.closed_sources
    visits = order_visits(inspector, changes.settings_m) if can_order else ()
    safety, today_days = gauged_report(report, inputs.offsets_m), gauged_days(inspector.days(), inputs.offsets_m)
    return Checked(safety=safety, today_days=today_days, visits=list(visits)).model_dump_json().encode()


def run_days(wording: Wording, content: bytes, inputs: StudyInputs, changes: Changes) -> bytes:
    inspector = open_study(content, inputs).inspector(wording, inputs)
    days = inspector.days(changes.settings_m, link_status=changes.link_status, inflows_off=changes.closed_sources)
    return TankOutlook(days=gauged_days(days, inputs.offsets_m)).model_dump_json().encode()
