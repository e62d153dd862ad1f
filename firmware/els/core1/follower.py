"""The follower: counts in, steps out, on core 1. It never allocates or calls the runtime.

Viper cannot call a function, so els_build.paste puts the parts into this loop before it runs. A
part takes plain names, and sets none of its caller's but the one that it returns.

Viper shapes the parts too: a test for zero costs half of a comparison, so `a ^ b` stands for
`a != b`, `a | b` for `a or b` and `a >> 31` for `a < 0`; and `0 - s[X] + y` spills nothing, where
`y - s[X]` does.
"""

from els.core1.backlash import slack_has_work, step_through_slack, take_up_slack
from els.core1.braking import let_go, must_brake, ramp_by_clock
from els.core1.compat import micropython, ptr32
from els.core1.counts import earn_credit, take_counts
from els.core1.guards import count_down_lease, vote_on_pins, watch_rotor
from els.core1.layout import *
from els.core1.orders import take_order
from els.core1.pair import hand_over, heed_other
from els.core1.scale import watch_scale
from els.core1.steps import step_is_due, take_step
from els.core1.straight import glance, measure_straight, run_straight


@micropython.viper
def follow(  # type: ignore[no-untyped-def]  # noqa: ANN201
    s: ptr32,
    laps: int,
    timer: ptr32,
    sio: ptr32,
    pio: ptr32,
    other: ptr32,
    other_pio: ptr32,
    turns: int,
):
    """Go round once for each bit of `laps`, then change axes once for each bit of `turns`.

    `s` is the page of the axis whose turn it is, and `other` the other's; the rest are registers.
    With no cross-slide the first turn never ends.

    Invariant, while locked: ideal - POSITION = HEADING * (OWED / STEP_COST + 1/2), exactly,
    but for one unit that makes halves round the same way in both directions.

    Budget: 277 cycles for a lap of the straight with a count and a step, which is 450,000 steps
    a second; and 450 more for a tick, which glances at the count twice, so no edge waits 3 us.
    """
    while laps | turns:
        while laps:
            laps >>= 1  # FOREVER stays -1
            moved = 0

            if s[FREE_STEPS]:  # on the helix, clear of the limit, at most a step a count
                moved = run_straight(s, laps, moved, timer, pio)

            if not s[FREE_STEPS]:  # the same, with reversals, spreading, ramps, limits and backlash
                moved = take_counts(s, moved, timer, sio)
                earn_credit(s, timer)
                if step_is_due(s, pio):
                    take_step(s, sio, pio)
                if s[SLACK_SPEED]:
                    step_through_slack(s, timer, pio)

            now = timer[TIME_US] & WRAP_MASK
            if moved:
                s[COUNTED_AT] = now
            # A tick waits briefly for a count: just after one, the next is furthest.
            if (s[TICK_AT] ^ now) >> TICK_BITS and (moved or now & (TICK_US - TICK_GRACE_US)):
                laps = tick(s, other, laps, now, sio, pio)

        if turns:
            swap = s
            s = other
            other = swap
            swap = pio
            pio = other_pio
            other_pio = swap
            laps = hand_over(s, other)
            turns = turns >> 1 if laps else 0


def tick(s: ptr32, other: ptr32, laps: int, now: int, sio: ptr32, pio: ptr32) -> int:
    """Every 1024 us: all that protects the lathe, so that none of it waits for core 0."""
    s[TICK_AT] = now & (0 - TICK_US)
    pins = (sio[GPIO_IN] ^ s[PINS_SOUND]) & s[PINS_WATCHED]
    if slack_has_work(s) | s[ORDER_WORDS] | pins:  # one test for all that is rare
        if pins:
            if pins < 0:  # SCALE_PIN
                watch_scale(s)
            vote_on_pins(s, pins, sio)
            if pins >> PAIR_BIT & 1:
                heed_other(s, other, now)
                laps = 0  # the other's tick is due
        if s[ORDER_WORDS]:
            take_order(s, now)
        take_up_slack(s)
    glance(s, now, pio)

    heading = s[HEADING]
    ahead = 0
    stepped = (s[POSITION] - s[TICK_POSITION]) * heading << FRACTION_BITS
    s[TICK_POSITION] = s[POSITION]
    speed = s[SPEED]
    count_down_lease(s)

    if not s[MODE] & TIMED:  # nor RESTING: the spindle sets the pace
        speed = watch_rotor(s, speed, stepped)
        glance(s, now, pio)
        ahead = (s[LIMIT + heading] - s[POSITION]) * heading
        if must_brake(s, speed, ahead):
            speed = let_go(s, speed, stepped, ahead, now)
    if s[MODE] and s[MODE] == TIMED:  # the first test is the cheaper
        speed = ramp_by_clock(s, speed)
    s[SPEED] = speed
    measure_straight(s, heading, ahead, sio)
    return laps
