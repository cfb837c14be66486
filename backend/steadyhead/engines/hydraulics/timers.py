"""Timer and clock controls in a steady state: a link stands as the latest of them left it."""

from dataclasses import dataclass

from steadyhead.core.time import DAY_S
from steadyhead.engines.hydraulics.toolkit import EN, Project

NEVER_S = 1  # a steady state is solved at time 0


@dataclass(frozen=True)
class _Timer:
    link: int
    setting: float
    time_s: int
    is_daily: bool
    comes_last: bool  # after a control on a level or a pressure, of the same link


class Timers:
    """Takes a project's timed controls out, and gives each of their links two that act at once or not at all.

    One stands before the other controls and one after them, since the last control to act has its way.
    """

    def __init__(self, project: Project) -> None:
        self._project = project
        self._start_s: int = project.gettimeparam(EN.EN_STARTTIME)
        self._timers: list[_Timer] = []
        self._acting: dict[int, float] = {}
        self._slots: dict[tuple[int, bool], int] = {}
        controls = [project.getcontrol(index + 1) for index in range(project.getcount(EN.EN_CONTROLCOUNT))]
        others, watched = [], set()
        for kind, link, setting, node, at in controls:
            if kind in (EN.EN_TIMER, EN.EN_TIMEOFDAY):
                self._timers.append(_Timer(link, setting, round(at), kind == EN.EN_TIMEOFDAY, link in watched))
            else:
                others.append((kind, link, setting, node, at))
                watched.add(link)
        links = {timer.link: timer.setting for timer in self._timers}
        self._patterned = {link for link in links if project.getlinkvalue(link, EN.EN_LINKPATTERN)}
        self._links: dict[int, int] = {}
        if not links:
            return
        for index in range(len(controls), 0, -1):
            project.deletecontrol(index)
        self._add_slots(links, last=False)
        for control in others:
            project.addcontrol(*control)
        self._add_slots(links, last=True)

    def set_to(self, seconds: int, pinned: set[int]) -> None:
        """So long after the model's start. `pinned` links, counted from 0, are left alone."""
        latest: dict[int, tuple[int, _Timer]] = {}
        for timer in self._timers:
            fired_s = seconds - (self._start_s + seconds - timer.time_s) % DAY_S if timer.is_daily else timer.time_s
            # A pump's speed pattern overrides a control from the next step on.
            holds = fired_s == seconds or (0 <= fired_s < seconds and timer.link not in self._patterned)
            if holds and timer.link - 1 not in pinned and fired_s >= latest.get(timer.link, (0,))[0]:
                latest[timer.link] = fired_s, timer
        acting = {
            self._slots[link, timer.comes_last and fired_s == seconds]: timer.setting
            for link, (fired_s, timer) in latest.items()
        }
        for control, setting in self._acting.items():
            if control not in acting:
                self._project.setcontrol(control, EN.EN_TIMER, self._links[control], setting, 0, NEVER_S)
        for control, setting in acting.items():
            if self._acting.get(control) != setting:
                self._project.setcontrol(control, EN.EN_TIMER, self._links[control], setting, 0, 0)
        self._acting = acting

    def _add_slots(self, settings: dict[int, float], *, last: bool) -> None:
        for link, setting in settings.items():
            control = self._slots[link, last] = self._project.addcontrol(EN.EN_TIMER, link, setting, 0, NEVER_S)
            self._links[control] = link
