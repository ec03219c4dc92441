"""A study's report, and the summary that the command prints."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from spillbreak.checks.readings import Readings
from spillbreak.estimator.methods import METHODS
from spillbreak.replication.card import Scorecard
from spillbreak.replication.channel_fits import ChannelFits
from spillbreak.replication.direction import Direction
from spillbreak.replication.follow_ups import FollowUps
from spillbreak.replication.remains import SecondOpinion
from spillbreak.report.checks import evidence
from spillbreak.report.fit import channel_words, link_words, opening, story
from spillbreak.report.fit.model_words import panel_sentences
from spillbreak.report.fit.sections import (
    Analysis,
    estimate_sections,
    exhibit_blocks,
    filled,
    overview_blocks,
    study_check_sections,
    warnings,
)
from spillbreak.report.page.page import (
    Beside,
    Block,
    Bullets,
    Details,
    Figure,
    Finding,
    Notice,
    Page,
    Section,
)
from spillbreak.report.page.table import Table
from spillbreak.report.replication import verdict as replication
from spillbreak.report.replication.direction import direction_blocks
from spillbreak.report.replication.follow_ups import (
    choice_blocks,
    group_blocks,
    part_blocks,
    total_blocks,
)
from spillbreak.report.replication.remains import TITLE, remains_blocks, remains_finding
from spillbreak.report.replication.scorecard_tables import (
    coefficients_beside,
    scorecard_tables,
    short_scorecard,
)
from spillbreak.report.study import channel_fits
from spillbreak.report.words import Names, same_model, span_in_words, units_in_words


@dataclass(frozen=True, eq=False)
class StudyReport:
    """All that a study found, ready to be laid out as a page or summed up as text."""

    title: str
    analyses: Mapping[str, Analysis]
    """Each method's results, by its name. The first screen tells the first method's story."""
    names: Names
    notice: str | None = None
    departures: Sequence[str] = ()
    scorecard: Scorecard | None = None
    direction: Direction | None = None
    follow_ups: FollowUps | None = None
    opinion: SecondOpinion | None = None
    """What the method that is not the paper's keeps of the paper's network."""
    through_channels: ChannelFits | None = None
    data: Sequence[Block] = ()
    changes: Sequence[Block] = ()
    cautions: Sequence[str] = ()
    """The warnings that arose while the data were read."""
    specifications: Sequence[Block] = ()

    def page(self) -> Page:
        """The report as a page.

        A replication shows the paper's exhibits and folds the rest. Any other study shows its
        overview, its warnings and its first method.
        """
        card, names, panel = self.scorecard, self.names, self._first.main.panel
        overview = [self._terms(), *overview_blocks(self.analyses, names)]
        notices = [*warnings(self.analyses, names), *map(Notice, self.cautions)]
        sections = [
            Section("The paper's exhibits", self._exhibits(card) if card else []),
            Section(TITLE, self._opinion_blocks()),
            Section(channel_fits.TITLE, self._channel_blocks()),
            Section("What changed", self.changes),
            Section("Scorecard", self._scorecard_blocks(card) if card else [], folded=True),
            Section("Overview", overview, folded=bool(card)),
            Section("Warnings", notices if card else [], folded=True),
            Section("Specifications", self.specifications),
            *map(self._method_section, self.analyses),
            *study_check_sections(self.analyses, names),
            Section("The data", self.data, folded=True),
            Section("Where we depart from the paper", self._departures(), folded=True),
        ]
        units = "countries" if names.unit == "country" else "units"
        subtitle = (
            f"The effect of {names.x_on_y(panel)}: {units_in_words(panel, units)}, "
            f"{span_in_words(panel, slice(0, panel.n_periods))}"
        )
        if card:
            subtitle = f"A replication of {card.claims.authors}, on {names.x} and {names.y}"
        network = self._figure("network")
        first_screen: list[Block] = [Notice(self.notice)] if self.notice else []
        first_screen += [Beside(network, self.findings), *[replication.FAIRNESS] * bool(card)]
        prefix, on_top = ("S", []) if card else ("", notices)
        return Page(self.title, sections, subtitle, first_screen, self.verdict, prefix, on_top)

    @property
    def verdict(self) -> str:
        """The one sentence under the title."""
        if self.scorecard:
            return replication.verdict(self.scorecard, self.direction)
        return story.break_sentence(self.names.applied_to(self._first.stated))

    @cached_property
    def findings(self) -> list[Finding]:
        """The paragraphs beside the network on the first screen."""
        first, *others = self.analyses.values()
        if self.scorecard:
            found = replication.findings(self.scorecard, self.direction, first, self.names)
            found += [remains_finding(self.opinion, o.main) for o in others if self.opinion]
        else:
            found = opening.findings(self.names.applied_to(first.stated), first.checks, self.names)
            found += [Finding("The other method", self._in_brief(each)) for each in others]
        if self.through_channels:
            found.append(channel_fits.channel_finding(self.through_channels))
        return found

    def summary(self) -> str:
        """The first screen as plain text, with the short scorecard if there is one."""
        paragraphs = [self.title, *filter(None, [self.notice]), self.verdict]
        paragraphs += [f"{each.label}. {each.text}" for each in self.findings]
        parts = [textwrap.fill(each, 79) for each in paragraphs]
        if self.scorecard:
            parts += [short_scorecard(self.scorecard), textwrap.fill(replication.FAIRNESS, 79)]
        return "\n\n".join(parts).replace("−", "-") + "\n"

    def _figure(self, name: str, model: str = "main") -> Figure | Table:
        """The first method's figure of this name and model. Of several x, it shows the first."""
        slots = self._first.slots(self.names, f"_{next(iter(self.analyses))}")
        figures = (slot for slot in slots if slot.exhibit.kind == "figures")
        named = (each for each in figures if each.exhibit.name == name)
        return filled(next(each for each in named if each.exhibit.model == model)).item

    def _exhibits(self, card: Scorecard) -> list[Block]:
        """A section for each of the paper's exhibits, with ours beside what the paper says."""
        ours = {
            "criterion": self._figure("criterion"),
            "network": self._figure("heatmap"),
            "regressions": coefficients_beside(card),
            "two_groups": self._figure("heatmap", "two_groups"),
        }
        more: dict[str, list[Block]] = {"network": []}
        if self.direction:
            more["network"] += direction_blocks(self.direction, self.names)
        if self._first.checks and (readings := self._first.checks.get(Readings)):
            more["criterion"] = choice_blocks(readings)
        if self.follow_ups:
            more["network"] += total_blocks(self.follow_ups, self.names)
            more["network"] += part_blocks(self.follow_ups, self.names)
            more["two_groups"] = group_blocks(self.follow_ups, self.names)
        if method := self._learner:
            more["regressions"] = [
                f"The Tobit treats estimated links as data. The {method} method asks the same "
                "question within its model, by letting each covariate shift the odds of a link.",
                *exhibit_blocks(self.analyses[method], "prior", self.names, f"_{method}"),
            ]
        return replication.exhibit_sections(card, ours, more)

    def _opinion_blocks(self) -> list[Block]:
        if self.opinion is None:
            return []
        paper, other = self.analyses.values()
        return remains_blocks(self.opinion, paper.stated, other, self.names)

    def _channel_blocks(self) -> list[Block]:
        found = self.through_channels
        return channel_fits.channel_blocks(found, self.names) if found else []

    def _prior_blocks(self, method: str) -> list[Block]:
        """What one method's section says of the link prior."""
        analysis = self.analyses[method]
        if self._learner and "link_prior" in METHODS[method].lacks:
            return [f"The {method} method cannot use the link prior, so it learns no weights."]
        if self.scorecard and method == self._learner:  # Its table is beside the paper's Tobit.
            return [" ".join(link_words.prior_sentences(analysis.main))]
        return exhibit_blocks(analysis, "prior", self.names, f"_{method}")

    @property
    def _learner(self) -> str | None:
        """The first method that learnt the weights of a link prior."""
        learnt = (name for name, each in self.analyses.items() if each.main.network.prior_weights)
        return next(learnt, None)

    def _method_section(self, method: str) -> Section:
        analysis, tag = self.analyses[method], f"_{method}"
        regressions = exhibit_blocks(analysis, "regressions", self.names, tag)
        blocks: list[Block] = [METHODS[method].description]
        if self.scorecard and analysis is not self._first:
            blocks.append(self._in_brief(analysis))
        blocks += estimate_sections(analysis, self.names, tag)
        blocks.append(Section("What explains the links", self._prior_blocks(method) + regressions))
        folded = bool(self.scorecard) or analysis is not self._first
        return Section(f"The {method} method", blocks, folded)

    def _in_brief(self, analysis: Analysis) -> str:
        """One paragraph on a method that is not the first."""
        fit, checks = self.names.applied_to(analysis.main), analysis.checks
        sentences = [story.break_sentence(fit)]
        sentences += story.link_sentences(fit) + story.pick_sentences(fit)
        sentences += channel_words.channel_sentences(fit)
        if checks:
            sentences += evidence.short_verdict(
                checks, self.names, fit, same_model(fit, analysis.stated)
            )
        return " ".join(sentences)

    def _terms(self) -> str:
        """A paragraph that defines a link, the private effect and a break's date."""
        names = self.names
        private = f" The private effect is that of a {names.unit}'s own {names.z}." * bool(names.z)
        return (
            f"A link is an effect of one {names.unit}'s {names.x} on another's {names.y}."
            f"{private} A break's date is the last {names.period} of the old regime."
        ) + "".join(f" {each}" for each in panel_sentences(self._first.main.panel))

    def _departures(self) -> list[Block]:
        return [Bullets(self.departures)] if self.departures else []

    @staticmethod
    def _scorecard_blocks(card: Scorecard) -> list[Block]:
        claims, coefficients, rules, levels = scorecard_tables(card)
        nearby: list[Block] = [levels] if len(card.by_level) else []
        return [claims, *nearby, coefficients, Details("The rules", [rules])]

    @property
    def _first(self) -> Analysis:
        return next(iter(self.analyses.values()))
