"""Drives a machine in short bursts, between which limits, interrupts and progress get their turn."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ipymotley.errors import Interrupted
from ipymotley.interrupts import Mode
from ipymotley.language import Language, Machine
from ipymotley.settings import OFF
from ipymotley.source import counted
from ipymotley.stepping.frame_stack import call_in_new_chunk
from ipymotley.stepping.garbage import gc_paused, skip_next_collection
from ipymotley.stepping.recording import Recording
from ipymotley.stepping.runaway import Cause, Sample
from ipymotley.stepping.trace import Trace

FIRST_BURST = 64
BURST_SECONDS = 0.015
QUIET_SECONDS = 1.0
PROGRESS_SECONDS = 0.25
# A long run is sampled now and then, to say why it goes on. The sample's steps are the run's own.
FIRST_SAMPLE_SECONDS = 1.5
SECONDS_BETWEEN_SAMPLES = 4.0
SAMPLE_SECONDS = 0.04


class Runner:
    """One cell's running, with its count of steps and of time."""

    def __init__(self, language: Language[Any], machine: Machine[Any]) -> None:
        self.language = language
        self.machine = machine
        self.interrupts = machine.host.interrupts
        self.steps = 0
        self.seconds = 0.0  # of work: waiting for input does not count
        self.trial_steps, self.trial_seconds = 0, 0.0  # of laws, which run on a machine of their own
        self.was_interrupted = False
        self.cause: Cause | None = None  # why the run goes on, by its latest sample
        self.sampled_size: int | None = None  # of the state, at that sample
        self._sample: Sample | None = None
        self._sample_at = FIRST_SAMPLE_SECONDS
        self._report_at = QUIET_SECONDS

    def run(
        self, most: int = OFF, trace: Trace | None = None, recording: Recording[Any] | None = None
    ) -> None:
        """Run until the program ends or has taken `most` more steps. Raises a `Pause` to stop sooner."""
        machine, host = self.machine, self.machine.host
        self.cause = self.sampled_size = self._sample = None
        if not machine.unfinished:
            return
        with self.interrupts.interrupt_mode(Mode.BETWEEN_STEPS), gc_paused():
            try:
                call_in_new_chunk(lambda: self._bursts(self.steps + most, trace, recording))
            except Interrupted:
                skip_next_collection()
                raise
            finally:
                self.was_interrupted = self.interrupts.requested
                # Before the collector wakes, which can outlast the grace.
                self.interrupts.clear_request()
                machine.update_record()
                host.flush()
                host.front.flush()
                if self._report_at > QUIET_SECONDS:
                    host.front.progress(self.summary())

    def _bursts(self, wanted: int, trace: Trace | None, recording: Recording[Any] | None) -> None:
        settings, burst = self.machine.host.settings, FIRST_BURST
        limit = settings.limit("steps") if "steps" in settings.limits else OFF
        if "steps" not in settings.limits:
            self.machine.host.notice(f"{self.language.title} has no step limit, so only time stops a run.")
        while True:
            steps, seconds = self.steps, self.seconds
            with self.timed():
                budget = max(0, min(burst, wanted - steps, limit - steps))
                if trace and trace.wants_more and budget:
                    trace.step()
                elif self._sample and budget:
                    self._take_sampled_step(self._sample)
                else:
                    self.machine.run(budget)
            if not self.machine.unfinished or self.steps >= wanted:
                return
            if self.steps >= limit:
                raise settings.reached("steps", self.machine.next_place)
            self._between_bursts()
            if recording:
                recording.checkpoint()
            growth = min(4, BURST_SECONDS / max(self.seconds - seconds, 1e-9))
            burst = max(1, int((self.steps - steps) * growth))

    def _take_sampled_step(self, sample: Sample) -> None:
        sample.step()
        if not sample.wants_more:
            self.cause, self.sampled_size, self._sample = sample.cause(), sample.size, None
            self._report_at = self.seconds

    def summary(self) -> str:
        """Such as "1,200 steps in 3.1 ms"."""
        steps, seconds = self.steps + self.trial_steps, self.seconds + self.trial_seconds
        time_taken = f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.1f} ms"
        return f"{counted(steps, 'step') if self.language.takes_steps else 'Done'} in {time_taken}"

    def ask(self) -> bytes:
        """Wait for input, after showing what the program printed by way of a prompt."""
        host, started = self.machine.host, time.perf_counter()
        try:
            host.flush()
            host.front.flush()
            with self.interrupts.pausing("interrupted while waiting for input"):
                return host.front.ask()
        finally:
            self.seconds -= time.perf_counter() - started

    @contextmanager
    def timed(self) -> Iterator[None]:
        """Count the steps and the time of what happens inside."""
        steps, started = self.machine.steps, time.perf_counter()
        try:
            yield
        finally:
            self.steps += self.machine.steps - steps
            self.machine.host.record.steps += self.machine.steps - steps
            self.seconds += time.perf_counter() - started

    def _between_bursts(self) -> None:
        host = self.machine.host
        if self.interrupts.requested:
            raise Interrupted("interrupted")
        if self.seconds > host.settings.limit("seconds"):
            raise host.settings.reached("seconds")
        host.flush()
        host.front.tick()
        if self.seconds > self._report_at:
            self._report_at = self.seconds + PROGRESS_SECONDS
            cause = f". {self.cause.in_one_line()}" if self.cause else ""
            host.front.progress(f"Running: {counted(self.steps, 'step')}{cause}")
        if self.seconds > self._sample_at and self.language.has_stepper and not self._sample:
            self._start_sample()

    def _start_sample(self) -> None:
        """Measuring a vast state takes long. Samples are then spaced out, so that they stay a small cost."""
        if self.cause and self.cause.repeats:
            return
        started = self.seconds
        with self.interrupts.pausing(), self.timed():
            self._sample = Sample(self.language.stepper(self.machine), SAMPLE_SECONDS)
        self._sample_at = self.seconds + max(SECONDS_BETWEEN_SAMPLES, 50 * (self.seconds - started))
