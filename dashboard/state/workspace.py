"""What every page shares: the store, the posteriors in memory, and fits that a page is waiting for.

It holds nothing about any one visitor; that is all in the `View`.
"""

import gc
import logging
import threading
from collections import OrderedDict
from dataclasses import dataclass, replace

import engine
from dashboard.state.view import View
from engine import Assumptions, DropsenseError, FitSettings, InputError, Posterior, Store, Trial
from engine.fitting import fit_as_format_1, stored_fit
from engine.trial.ordinary import ordinary_demo_trial

_POSTERIORS_IN_MEMORY = 8


@dataclass(frozen=True)
class FitStatus:
    fraction: float = 0.0
    step: str = "Starting"
    error: str | None = None


class Workspace:
    """`home` is the trial shown when a link names none (the simulated demo by default), fitted with `settings`."""

    def __init__(
        self,
        store: Store,
        home: Trial | None = None,
        settings: FitSettings | None = None,
        assumptions: Assumptions | None = None,
    ) -> None:
        self.store = store
        self.home = home or ordinary_demo_trial()
        self.home_view = View() if assumptions is None else View(assumptions=assumptions)
        self._home_settings = settings
        self._posteriors: OrderedDict[tuple[str, str], Posterior] = OrderedDict()
        self._fits: dict[str, FitStatus] = {}
        self._lock, self._loading = threading.Lock(), threading.Lock()
        # Opened on one demo, it offers the other too.
        demos = (ordinary_demo_trial(), engine.demo_trial())
        self.demos = demos if self.home.id in (demo.id for demo in demos) else ()
        for trial in (*self.demos, self.home):
            store.save_trial(trial)

    def trial(self, view: View) -> Trial:
        """The view's trial, fitted or not. Once there is a fit it is the fit's own, which sets the unit of shifts."""
        posterior = self._load(view) if view.trial_id and view.fit_id else None
        return self._stored_trial(view) if posterior is None else posterior.trial

    def _stored_trial(self, view: View) -> Trial:
        return self.home if view.trial_id in (None, self.home.id) else self.store.load_trial(view.trial_id or "")

    def resolve(self, view: View) -> View | None:
        """The view with both its ids filled in, or `None` if its trial has no usable fit yet."""
        trial_id = view.trial_id or self.home.id
        entry = self.store.entry(trial_id)
        chosen = self._home_settings.id if view.trial_id is None and self._home_settings else None
        fit_id = view.fit_id or chosen or (entry and entry.latest_fit) or FitSettings().id
        if self._load(View(trial_id, fit_id)) is not None:
            return replace(view, trial_id=trial_id, fit_id=fit_id)
        if chosen and not view.fit_id and (earlier := stored_fit(self.home, self._settings_for(view), self.store)):
            return replace(view, trial_id=trial_id, fit_id=earlier.id)
        if view.fit_id not in (None, self._settings_for(view).id) and not self._names_format_1_fit(view):
            raise InputError("The fit in this link is not in this store. Open the trial from the Data page instead.")
        return None

    def posterior(self, view: View) -> Posterior:
        """Quick enough to call on every slider move."""
        resolved = view if view.trial_id and view.fit_id else self.resolve(view)
        posterior = self._load(resolved) if resolved else None
        if posterior is None:
            raise InputError("This trial has no fit in the store. Reload the page to fit it.")
        return posterior

    def fit_in_background(self, view: View) -> FitStatus:
        """Start fitting the view's trial unless that is under way, and report on it. Poll until `resolve` succeeds."""
        trial = self.trial(view)
        with self._lock:
            status = self._fits.get(trial.id)
            if status is None:
                status = self._fits[trial.id] = FitStatus()
                threading.Thread(target=self._fit, args=(trial, view), daemon=True).start()
            elif status.error:
                # Reported once, so that reloading the page tries again.
                del self._fits[trial.id]
            return status

    def _settings_for(self, view: View) -> FitSettings:
        return (self._home_settings if view.trial_id in (None, self.home.id) else None) or FitSettings()

    def _names_format_1_fit(self, view: View) -> bool:
        return view.fit_id == self._settings_for(view).published.format_1_id

    def _fit(self, trial: Trial, view: View) -> None:
        def report(fraction: float, step: str) -> None:
            self._fits[trial.id] = FitStatus(fraction, step)

        try:
            fit = fit_as_format_1 if self._names_format_1_fit(view) else engine.fit
            fit(trial, self._settings_for(view), store=self.store, progress=report)
            del self._fits[trial.id]
        except DropsenseError as error:
            self._fits[trial.id] = FitStatus(error=str(error))
        except Exception:
            logging.getLogger(__name__).exception("The fit failed")
            self._fits[trial.id] = FitStatus(error="The fit failed unexpectedly; the server's log has the details.")

    def _load(self, view: View) -> Posterior | None:
        key = (view.trial_id or "", view.fit_id or "")
        # Asked every time, because another worker process may have deleted the trial.
        if self.store.entry(key[0]) is None:
            with self._lock:
                self._posteriors = OrderedDict(item for item in self._posteriors.items() if item[0][0] != key[0])
        if (posterior := self._remembered(key)) is not None:
            return posterior
        with self._loading:
            posterior = self._remembered(key) or self.store.load_posterior(self._stored_trial(view), key[1])
            if posterior is not None:
                with self._lock:
                    self._posteriors[key] = posterior
                    is_full = len(self._posteriors) > _POSTERIORS_IN_MEMORY
                    if is_full:
                        self._posteriors.popitem(last=False)
                if is_full:
                    # Its G-computation tables are few objects and many megabytes, in a reference cycle.
                    gc.collect()
            return posterior

    def _remembered(self, key: tuple[str, str]) -> Posterior | None:
        with self._lock:
            if key in self._posteriors:
                self._posteriors.move_to_end(key)
            return self._posteriors.get(key)
