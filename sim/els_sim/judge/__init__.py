"""The judge: from the pins alone, did the carriage cut the thread?"""

from els_sim.judge.judge import Judge
from els_sim.judge.ratio_finder import RatioFinder
from els_sim.judge.verdict import LockedPass, Verdict

__all__ = ["Judge", "LockedPass", "RatioFinder", "Verdict"]
