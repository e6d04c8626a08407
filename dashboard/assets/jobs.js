// Shows a background job's progress and its ending: see dashboard/jobs/job.py.
(function () {
  "use strict";

  // Dash stops asking once a request has failed, and says nothing.
  const SILENCE_MS = 30000;
  const LOST = "Dropsense has stopped reporting on this work. Nothing stored was lost.";
  const watchdogs = new Map();

  function set(id, props) {
    if (document.getElementById(id)) window.dash_clientside.set_props(id, props);
  }

  function showRunning(job, fraction, step) {
    set(`${job.name}-running`, { hidden: false });
    set(`${job.name}-bar`, { value: String(fraction) });
    set(`${job.name}-share`, { children: `${Math.floor(100 * fraction)}%` });
    set(`${job.name}-step`, { children: step || `${job.label}…` });
    set(`${job.name}-ending`, { hidden: true, children: "" });
    set(job.button, { disabled: true });
    clearTimeout(watchdogs.get(job.name));
    watchdogs.set(job.name, setTimeout(giveUp, SILENCE_MS, job));
  }

  function showEnded(job, text, kind) {
    clearTimeout(watchdogs.get(job.name));
    const hadFocus = document.activeElement?.id === `${job.name}-cancel`;
    set(`${job.name}-running`, { hidden: true });
    set(`${job.name}-ending`, { hidden: !text, children: text, className: `message ${kind}` });
    set(job.button, { disabled: false });
    if (hadFocus) setTimeout(() => document.getElementById(job.button)?.focus(), 50);
  }

  function showOutcome(job, { error, cancelled, result }) {
    if (error) showEnded(job, error, "error");
    else if (cancelled) showEnded(job, "Cancelled. Nothing stored was lost.", "info");
    else {
      showEnded(job, "", "info");
      window.dash_clientside.set_props(`${job.name}-result`, { data: result });
    }
  }

  function giveUp(job) {
    // With no bar showing, the job ended while its page was closed.
    if (document.getElementById(`${job.name}-running`)?.hidden === false) showEnded(job, LOST, "error");
  }

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.jobs = {
    started(_request, job) {
      showRunning(job, 0, null);
      // Until the server has named the job, there is nothing to cancel.
      set(`${job.name}-cancel`, { disabled: true });
    },
    progressed(progress, job) {
      if (progress?.outcome) showOutcome(job, progress.outcome);
      else if (progress) {
        showRunning(job, progress.fraction, progress.step);
        set(`${job.name}-cancel`, { disabled: false });
      }
    },
  };
})();
