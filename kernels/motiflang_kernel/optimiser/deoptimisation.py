"""Deoptimisation: recovers the machine's state from the Python frames of compiled code that has raised.

Compiled code keeps the stack's top in local variables and the calls in Python's own, and never updates the
machine's state, which is why it is fast. The compiler notes instead, for each line that may raise, a
`FrameState`: the instruction that the line belongs to, and the expressions for the values on the stack.

Suppose that section 0 has pushed 5 and called section 1, which is about to divide 7 by 0. The traceback of
the `ZeroDivisionError` has two frames, and the line number of each leads to its `FrameState`:

    frame       line                      values     variables
    section_0   fuel, v0 = section_1(…    5, 7, 0    (it passes the last two)
    section_1   v0 = v0 // v1             v0, v1     v0 = 7, v1 = 0

Evaluating the values in each frame's variables gives the stack 5 7 0. The outer frame becomes a call to
return to, the inner one gives the position, and the fuel for instructions that never ran is given back. The
interpreter then takes the `div` itself, and reports the error just as if nothing had been compiled.
"""

from collections.abc import Mapping
from types import TracebackType
from typing import Any

from motiflang_kernel.model.arithmetic import wrap
from motiflang_kernel.model.state import State
from motiflang_kernel.optimiser.compiled import Compiled


def recover(
    state: State, traceback: TracebackType | None, functions: Mapping[str, Compiled], names: dict[str, Any]
) -> int:
    """Move what the frames hold into the state, outermost first. Returns the fuel that is left.

    `functions` has each compiled function by its name, and `names` is the globals that they run with.
    """
    frames, refund = [], 0
    while traceback:
        if traceback.tb_frame.f_globals is names:
            frames.append(traceback)
        traceback = traceback.tb_next
    for frame in frames:
        compiled = functions[frame.tb_frame.f_code.co_name]
        frame_state = compiled.frame_states[frame.tb_lineno]
        if frame_state.is_tail_call and frame is not frames[-1]:
            continue  # it has passed all that it had to the next frame
        variables = frame.tb_frame.f_locals
        values = eval(frame_state.expression, names, variables)
        state.calls += frame_state.calls
        refund += compiled.step_cost - frame_state.taken
        colour, index = frame_state.position
        if frame is not frames[-1]:
            del values[len(values) - frame_state.passes :]
            state.calls += colour, index + 1
            refund -= 1
        state.stack += map(wrap, values)
    state.go_to(colour, index)
    return refund + int(variables["fuel"])
