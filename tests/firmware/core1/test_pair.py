"""The cross-slide's turn of the follower, with the carriage's position moved by hand."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from els.core1 import layout as f
from els.exact.ratio import Ratio
from els.mailbox import page
from els.mailbox.heartbeat import Heartbeat
from els.mailbox.motor import Motor
from els.mailbox.orders import Orders
from els.mailbox.pair import Pair
from els_sim.engines.python.core1 import x_wake_us
from els_sim.engines.python.viper import checked_follower
from two_axes import two_axis_lathe

DRIVE = two_axis_lathe(cross_slide__backlash="0mm", cross_slide__start_rpm=180).cross_slide


class Slide(list):
    """It is also its own PIO, and just enough of a board for `Orders`."""

    def __init__(self, slope, most_pull=0, z_steps=0, fraction_steps=Fraction(0)):
        super().__init__([0] * 16)
        self.words, self.timer, self.steps = page.new_words(), [0] * 16, 0
        self.x = page.x_words(self.words)
        page.Page(self.x).configure(Motor(DRIVE), {}, "none")
        self.x[f.MOST_LAG] = self.x[f.STALLING_LAG] = 1 << 24  # these moves are no motor's
        self.words[f.MODE], self.words[f.POSITION] = f.LOCKED, z_steps
        self.pair = Pair(self.words, Orders(self.x, Heartbeat(self)))
        ratios = (
            Ratio(*Fraction(n).as_integer_ratio()) for n in (slope, most_pull, fraction_steps)
        )
        assert self.pair.follow_carriage(*ratios, -1 if slope < 0 else 1, 4000)

    def __setitem__(self, register, word):
        self.steps += 1 if word & 1 else -1

    def now_us(self):
        return self.timer[f.TIME_US]

    def pause(self):
        self.timer[f.TIME_US] += max(1, x_wake_us(self.words, self.x, self.now_us()))
        self.words[f.TICK_AT], self.x[f.LEASE] = self.now_us(), 9
        checked_follower()(self.words, 0, self.timer, [0] * 16, None, self.x, self, 1)

    def carriage_steps(self, way):
        self.words[f.POSITION] += way
        while not self.pair.is_paid():
            self.pause()


SLOPES = st.fractions(-3, 3, max_denominator=10**6)
PLACES = st.sampled_from([0, -1, 2**29 - 20, 5 - 2**29])


@given(SLOPES, PLACES, st.fractions(Fraction(-49, 100), Fraction(49, 100), max_denominator=100))
def test_on_a_cone_it_stands_on_the_nearest_step(slope, z_steps, fraction_steps):
    slide = Slide(slope, 0, z_steps, fraction_steps)
    for made in range(1, 120):
        slide.carriage_steps(1)
        assert abs(slide.steps - fraction_steps - slope * made) <= Fraction(500_001, 10**6)


def test_a_slope_whose_terms_fit_no_word_is_out_by_under_a_step_in_a_million():
    for slope in Fraction(57_735_026_919, 10**11), Fraction(63 * 10**12 + 1, 10**12):
        words = Slide(slope, 2).x
        assert abs(Fraction(words[f.GAIN], words[f.STEP_COST]) - slope) < Fraction(1, 10**6)


@given(st.fractions(-1, 1, max_denominator=64), st.sampled_from([1, -1]), st.integers(1, 30))
def test_the_pull_out_is_a_parabola_and_then_a_line_and_a_reversal_retraces_it(slope, out, ramp):
    slide = Slide(slope, 2)
    slide.pair.arm_pull(-5, -1, Ratio(2 * out, ramp), ramp)
    for way in [-1] * 50 + [1] * 50:
        slide.carriage_steps(way)
        z_steps = slide.words[f.POSITION]
        cam = sum(Fraction(2 * min(n, ramp), ramp) for n in range(1, -z_steps - 5 + 1))
        # It turns round only once it is a step and a count's worth out, against chatter.
        assert abs(slide.steps - slope * z_steps - out * cam) <= Fraction(5, 2) + abs(slope)
        if z_steps == -50:
            assert abs(slide.steps - slope * z_steps - out * cam) <= Fraction(501, 1000)
