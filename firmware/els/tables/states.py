"""A slide's states, and the sets of them that allow something.

state      the slide                          leaves by
idle       rests, disengaged                  engage -> waiting or following; a move
waiting    rests until the helix comes round  the right angle -> moving
moving     is on a ramp or a timed move       its end -> following, at_limit or idle
following  is locked to the helix             a limit ahead -> moving
at_limit   rests on a limit, engaged          a reversed spindle -> waiting; a move
fault      brakes, then rests                 clear -> idle

From any state, `stop` leads to idle (by way of moving), and a fault to fault. Core 1 makes these
changes, so the state is read from its page, and is never stored.
"""

ANY: tuple[str, ...] = ()
IDLE = ("idle",)
AT_REST = ("idle", "at_limit")
AT_REST_OR_FAULT = ("idle", "at_limit", "fault")
IDLE_OR_FAULT = ("idle", "fault")
NOT_ON_A_RAMP = ("idle", "following", "at_limit", "fault")
