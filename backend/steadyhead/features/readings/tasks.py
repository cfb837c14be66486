from steadyhead.features.readings import backlog
from steadyhead.infra.jobs import DEFAULT, app


@app.task(name=backlog.TASK_NAMES[True], queue=DEFAULT)
def sum_new() -> None:
    pass


@app.task(name=backlog.TASK_NAMES[False], queue=DEFAULT)
def sum_history() -> None:
    pass
