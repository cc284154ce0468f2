"""`%save`: the programs that led to the state, as one file."""

from morphene_kernel.model.transcript import Caveat
from morphene_kernel.runtime.machine import MorpheneMachine


def program_so_far(machine: MorpheneMachine) -> bytes:
    """The file's content. A notice says if running it may lead to another state."""
    entries = (machine.transcript.then(Caveat.PAUSED) if machine.unfinished else machine.transcript).entries()
    for caveat in dict.fromkeys(entry for entry in entries if isinstance(entry, Caveat)):
        machine.host.notice(f"The file may not run as the cells did: {caveat.value}.")
    text = "".join(entry for entry in entries if isinstance(entry, str))
    return f"{text}\n".encode()
