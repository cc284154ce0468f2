"""Running a machine step by step: bursts, traces, recording and replay."""
