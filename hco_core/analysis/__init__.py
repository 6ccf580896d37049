"""From spikes to bursts, locking and regime; equilibria; the Lyapunov exponent."""
