"""What `%save` writes. The modules for sound are imported late, so that the kernel starts sooner."""

from motif_kernel.runtime.machine import MotifMachine


def _save_json(machine: MotifMachine) -> bytes:
    return machine.rhythm().json().encode() + b"\n"


def _save_mid(machine: MotifMachine) -> bytes:
    from motif_kernel.runtime.midi import mid

    return mid(machine.rhythm(), machine.host.settings)


def _save_wav(machine: MotifMachine) -> bytes:
    from motif_kernel.runtime.synth import wav

    return wav(machine.rhythm(), machine.host.settings)


SAVERS = {".json": _save_json, ".mid": _save_mid, ".wav": _save_wav}
