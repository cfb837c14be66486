"""Ranks sites one at a time: each is the best that is left with those before it in place."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from steadyhead.core.words import counted
from steadyhead.engines.districts.bench import Bench
from steadyhead.engines.hydraulics.toolkit import Project
from steadyhead.engines.inp.reader import read_model
from steadyhead.engines.sites.areas import LEAST_DROP_M, Hope
from steadyhead.engines.sites.day import run_through_day
from steadyhead.engines.sites.describing import describe
from steadyhead.engines.sites.model_file import write_sites
from steadyhead.engines.sites.rig import STEP_M, Rig, rigged
from steadyhead.engines.sites.screening import Screen
from steadyhead.engines.sites.today import Picture, Today
from steadyhead.engines.sites.types import Ranking, Site, Wish, Works
from steadyhead.engines.sites.zones import Zones
from steadyhead.engines.study.wording import Wording

LINK_TRIALS = 60_000  # the work allowed for each rank and kind: sites tried, times links
FEWEST_TRIALS, MOST_TRIALS = 6, 60
MOST_PROOFS, MOST_RAISES = 8, 3
DOUBT = 0.01  # a site is tried if its hope comes within this share of the best so far
CLOSURE_HANDICAP = 0.02  # a closure must gain this share, since it takes a route away
SAME_AREA = 0.8

Report = Callable[[float, str], None]


@dataclass(frozen=True, eq=False)
class _Tried:
    hope: Hope
    setting_m: float
    picture: Picture
    merit_m: float


def rank_sites(
    content: bytes,
    wish: Wish,
    words: Wording | None = None,
    report: Report = lambda fraction, message: None,
    name: str = "The model",
) -> Ranking:
    """`content` is the user's own file."""
    text = read_model(content, name).text
    report(0.0, "Solving the network as it is today")
    with Project(text) as project:
        today = Today(text, project, wish)
        with Bench(today.ground) as bench:
            return _Ranker(content, today, Screen(today, bench), words or Wording(), report).rank()


class _Ranker:
    def __init__(self, content: bytes, today: Today, screen: Screen, words: Wording, report: Report) -> None:
        self._content, self._today, self._screen, self._words, self._report = content, today, screen, words, report
        self._day = run_through_day(today, today.ground.text)
        self._now = today.picture
        self._works: list[Works] = []
        self._sites: list[Site] = []
        self._refused: list[Hope] = []  # by the day's run
        self._failed: set[Works] = set()

    def rank(self) -> Ranking:
        today = self._today
        while len(self._sites) < today.wish.count and self._add_a_site():
            pass
        supply_m3s = today.time_share @ [state.outflow_m3s[today.ground.served].sum() for state in today.ground.states]
        pipes_m, before = float(today.network.length_m.sum()), today.pressures(today.picture)
        return Ranking(before, float(supply_m3s), pipes_m, tuple(self._sites), tuple(self._notes()))

    def _say(self, share: float, doing: str) -> None:
        done = len(self._sites)
        self._report(0.1 + 0.9 * (done + share) / self._today.wish.count, f"Site {done + 1}: {doing}")

    def _add_a_site(self) -> bool:
        """The best of those tried is proved once no lead promises more."""
        self._say(0.0, "screening the pipes")
        leads = self._screen.leads(Zones(self._today, self._now, self._works))
        allowed = int(np.clip(LINK_TRIALS // len(self._today.network.link_ids), FEWEST_TRIALS, MOST_TRIALS))
        tried: list[_Tried] = []
        lead, trials = next(leads, None), Counter[bool]()  # in loops, and not
        for _ in range(MOST_PROOFS):
            while lead and trials[False] < (most := allowed * (1 if tried else 3)):
                hope, in_loop = lead.hope, lead.hope.area is None
                if tried and _merit_m(hope.works, lead.promise_m) * (1 + DOUBT) < max(each.merit_m for each in tried):
                    break
                if trials[in_loop] < most and hope.works not in self._failed and not self._was_refused(hope):
                    self._say(0.3 + 0.06 * trials.total() / allowed, f"trying {self._pipe(hope)}")
                    tried += self._try(hope, lead.head_m)
                    trials[in_loop] += 1
                lead = next(leads, None)
            if not tried:
                return False
            best = max(tried, key=lambda each: each.merit_m)
            self._say(0.7, f"checking {self._pipe(best.hope)} through a day")
            if proved := self._prove(best):
                self._accept(best.hope.works, *proved)
                return True
            self._refused.append(best.hope)
            tried = [each for each in tried if not self._was_refused(each.hope)]
        return False

    def _pipe(self, hope: Hope) -> str:
        return self._words.link(self._today.network.link_ids[hope.works.link])

    def _was_refused(self, hope: Hope) -> bool:
        """Or one so like it that it would be."""
        return any(
            other.works == hope.works
            if hope.area is None or other.area is None
            else len(other.works.closed) <= len(hope.works.closed)
            and np.isin(hope.area, other.area).sum() > SAME_AREA * max(len(hope.area), len(other.area))
            for other in self._refused
        )

    def _try(self, hope: Hope, head_m: float) -> list[_Tried]:
        today, works = self._today, hope.works
        guess_m = head_m - today.network.elevation_m[works.outlet]
        with rigged(today, [*self._works, works]) as rig:
            found = rig.lowest([site.setting_m for site in self._sites], works, guess_m)
        if found and (gain_m := self._gain_m(works, found[1])):
            self._screen.kept_share[works] = min(gain_m / hope.gain_m, 1.0)
            return [_Tried(hope, *found, _merit_m(works, gain_m))]
        self._failed.add(works)
        return []

    def _gain_m(self, works: Works, picture: Picture) -> float:
        """0 if it is not worth a valve."""
        today = self._today
        drop_m = today.time_share @ (self._now.head_m - picture.head_m)[:, works.outlet]
        gain_m = today.pressures(self._now).mean_m - today.pressures(picture).mean_m
        return max(gain_m, 0.0) if drop_m >= LEAST_DROP_M else 0.0

    def _prove(self, best: _Tried) -> tuple[Site, Picture] | None:
        """On the very file that would be exported. A setting that falls a little short is raised."""
        today, setting_m = self._today, best.setting_m
        site = describe(today, best.hope, setting_m, self._now, best.picture, self._words)
        for _ in range(MOST_RAISES):
            sites = [*self._sites, replace(site, setting_m=setting_m)]
            content, valves = write_sites(self._content, sites)
            text = read_model(content, "The model with its new PRVs").text
            with Project(text) as project:
                picture = Rig(today, project, valves).picture([each.setting_m for each in sites])
            if picture and not self._gain_m(best.hope.works, picture):
                return None
            short_m = 0.0 if picture else STEP_M
            if picture and self._day:
                day = run_through_day(today, text)
                if day is None or day.drains_a_tank(self._day):
                    return None
                short_m = day.shortfall_m(self._day, today.minimum_m)
            if picture and not short_m:
                found = describe(today, best.hope, setting_m, self._now, picture, self._words)
                return replace(found, diameter_m=site.diameter_m, cost=site.cost), picture
            setting_m = round(setting_m + STEP_M * float(np.ceil(short_m / STEP_M)), 6)
        return None

    def _accept(self, works: Works, site: Site, picture: Picture) -> None:
        if self._sites:
            with rigged(self._today, [works]) as rig:
                safe = rig.picture([site.setting_m])
                alone = safe or rig.picture([site.setting_m], checked=False) or self._today.picture
            warnings = () if safe else ("Without the sites before it, this setting breaks a limit.",)
            site = replace(site, alone=self._today.pressures(alone), warnings=site.warnings + warnings)
        self._works.append(works)
        self._sites.append(site)
        self._now = picture

    def _notes(self) -> Iterator[str]:
        today, words = self._today, self._words
        network, least = today.network, words.pressure(today.wish.min_pressure_m)
        if len(self._sites) < today.wish.count:
            yield (
                f"No {'further ' if self._sites else ''}site was found that lowers the pressure by "
                f"{words.pressure(LEAST_DROP_M)} or more, keeps {least}, and leaves the tanks and pumps as they are."
            )
        is_short = today.ground.supplied & (today.picture.head_m - network.elevation_m < today.wish.min_pressure_m)
        if short := int((is_short.any(axis=0) & network.is_customer).sum()):
            yield f"Below {least} already today: {counted(short, 'customer node')}. No site makes that worse."
        if self._screen.repeated:
            yield (
                "Some existing PRVs could be set lower, which needs no new valve. Sites that would only repeat one are "
                "left out. Find the best settings first, and then look for sites again."
            )
        if self._day is None:
            yield "EPANET cannot run this model through a day, so the sites were checked in steady states only."
        elif not self._day.is_exact:
            yield "EPANET has trouble with this model's day even today, so the check through a day is approximate."


def _merit_m(works: Works, gain_m: float) -> float:
    return gain_m * (1 - CLOSURE_HANDICAP * len(works.closed))
