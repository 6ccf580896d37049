"""Terms, explained for someone who has not read the paper."""

GLOSSARY = {
    "active for": "The length of a burst, from its first spike to its last, or of an active phase.",
    "active phase": "In a cell without spikes, the part of a cycle in which the voltage is high.",
    "antiphase": "Taking turns: each neuron starts halfway through the other's cycle.",
    "arnold tongue": "The periods and amplitudes at which a drive entrains a rhythm at one ratio. It is "
    "narrow for a weak drive, and widens as the drive grows.",
    "bifurcation": "A value of a parameter at which the kind of behaviour changes.",
    "burst": "A quick run of spikes followed by a much longer pause.",
    "chaotic": "Two runs that start almost alike drift apart exponentially, so the long run cannot be "
    "foretold.",
    "duty cycle": "The share of a cycle from the first spike of a burst to its last, or that which is "
    "an active phase.",
    "entrainment": "A rhythm keeps step with a periodic drive. n:m means n cycles of the rhythm in m of the "
    "drive, and the phase says where in the drive's cycle the neuron starts.",
    "escape": "The inhibited neuron breaks out by itself, and its inhibition then ends the other's turn.",
    "fast–slow dissection": "Pretend that the slowest variable stands still, and draw "
    "what the neuron would do at each value. A burst is a slow journey along those branches.",
    "floquet multiplier": "The factor by which one period multiplies a small disturbance. "
    "The trivial one is 1: a mere shift in time neither grows nor fades.",
    "fold": "Where a resting state or a cycle meets an unstable one, and both vanish.",
    "gait chart": "A row for each neuron, with a bar for each burst. A lag of 0 is together with the first "
    "neuron, and 0.5 is half a cycle behind it.",
    "h_t": "The share of the rebound current I_T that is ready to open. It fills slowly while V is low, and "
    "drains while V is high.",
    "half-center oscillator": "Two neurons that inhibit each other and so fire in turn: a building block of "
    "the circuits for walking, swimming and breathing.",
    "hopf": "Where a resting state gains or loses stability through an oscillation.",
    "hyperpolarizing": "Pushing the voltage further below zero, away from firing.",
    "hysteresis": "The outcome depends on the way a setting was reached, not just on its value.",
    "interspike interval": "The time from one spike to the next, ISI for short. Bursting has short ones and "
    "long ones; tonic spiking has one kind.",
    "jitter": "How much noise makes the cycles differ: the standard deviation of the period as a share of "
    "its mean (CV), and that of the lag in cycles.",
    "lag": "How far into neuron 1's cycle neuron 2 starts its own: 0 is together and 0.5 is antiphase. "
    "The paper counts a whole cycle as 2π.",
    "lissajous curve": "One neuron's slow variable plotted against the other's. A closed curve means a "
    "repeating rhythm; one that fills an area means the two are not locked.",
    "locking": "n:m means n cycles of neuron 1 in the time of m cycles of neuron 2, over and over. Without "
    "locking, the ratio of frequencies is in brackets.",
    "lyapunov exponent": "λ, the rate at which a tiny disturbance grows. Above zero is chaos, zero is a "
    "regular rhythm, and below zero is rest.",
    "nullcline": "The line on which a variable stands still.",
    "period": "The time from one burst to the next, or from spike to spike where there are no bursts.",
    "period doubling": "Where a cycle gives way to one that repeats only every second time.",
    "periodic orbit": "A cycle that repeats exactly. A run can settle only on a stable one, but unstable "
    "ones can be computed too, and they mark the borders between rhythms.",
    "phase plane": "A map of all states of a cell with two variables. A run is a path on it.",
    "phase response": "How far a brief kick shifts the next cycle and all later ones, by when in the cycle "
    "it comes.",
    "phase-lag map": "The lags of neurons 2 and 3 behind neuron 1, followed cycle by cycle from many starts. "
    "Each point that the lines gather at is a stable rhythm.",
    "quiescent": "Silent unless disturbed.",
    "rebound": "Firing caused by release from inhibition. Being held down readies a calcium current, I_T, "
    "which then overshoots.",
    "release": "The active neuron stops by itself, and that frees the inhibited one.",
    "return map": "Each interval between spikes against the one before it. A repeating rhythm visits a few "
    "points; an irregular one draws curves or clouds.",
    "slow variable": "The variable that changes most slowly, and so sets the pace of the rhythm.",
    "spike": "A brief jump of the voltage, counted when it passes a set level: +20 mV in the paper's cell.",
    "spikes per burst": "The fewest and the most spikes in a whole burst, for each neuron in turn.",
    "survival": "The share of noisy runs, each with its own seed, in which the neurons still take turns at "
    "the end. For a lone neuron, it is the share in which that still fires.",
    "tonic": "Firing single spikes one after another, without bursts.",
    "travelling wave": "The neurons fire one after another, always in the same order.",
    "transient": "The opening part of a run, before the rhythm has settled. It ends at the dotted line, and "
    "measurements leave it out.",
}
