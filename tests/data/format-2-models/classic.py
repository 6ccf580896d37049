# The half-center oscillator of Wang and Rinzel (1992).
# Units: mV, ms, uA/cm2, mS/cm2, uF/cm2, mM.
# A gate pinned at one end is held to a rate of 500/ms, or the run would stall.
# Needs Brian2 and a C++ compiler. Prints the spike times as JSON.
# hco-lab 2.8.0 solver aa5065b4eba6 link ?v=2&model=wang-rinzel&syn_decay=2&phi=2&duration=300
import json

import brian2 as b2

DURATION_MS = 300.0
# The synapse and the fastest current need a fixed time step this short.
STEP_MS = 0.01
NEURONS = [1, 2]
CONSTANTS = {
    "i1": 0.0,  # Steady current into neuron 1
    "i2": 0.0,  # Steady current into neuron 2
    "g": 0.3,  # How strongly each neuron inhibits the other
    "e_syn": -80.0,  # Synaptic reversal potential
    "syn_threshold": -44.0,  # Voltage that opens the synapse
    "syn_slope": 0.5,  # Steepness of the synaptic switch
    "syn_rise": 1.0,  # Rise time of a synapse that decays
    "syn_decay": 2.0,  # Decay time of the synapse; at 0 it follows V at once
    "g_ca": 0.3,  # Calcium conductance behind rebound
    "e_ca": 120.0,  # Calcium reversal potential
    "g_leak": 0.1,  # Leak conductance
    "e_leak": -60.0,  # Leak reversal potential
    "phi": 2.0,  # Speed of h
    "c_m": 1.0,  # Membrane capacitance
    "v_active": -50.0,  # An active phase begins here; it acts on nothing
}
INITIAL = {
    "v1": -50.0,
    "h1": 1.0,
    "s1": 0.0,
    "v2": -40.0,
    "h2": 0.0,
    "s2": 0.0,
}
# All neurons are one Brian2 unit, so that every Runge-Kutta stage sees the others' voltages.
EQUATIONS = """
steady_h1 = 1/(1+exp((v1+81)/11)) : 1
rate_h1 = phi*(1+exp((v1+81)/11))*exp((v1+162.3)/(-17.8)) : 1
i_leak1 = g_leak*(v1-e_leak) : 1
i_t1 = g_ca*h1*(v1-e_ca)*(0.5*(1+tanh((v1+65)/7.8/2)))**3 : 1
i_syn1 = g*(v1-e_syn)*s2 : 1
steady_h2 = 1/(1+exp((v2+81)/11)) : 1
rate_h2 = phi*(1+exp((v2+81)/11))*exp((v2+162.3)/(-17.8)) : 1
i_leak2 = g_leak*(v2-e_leak) : 1
i_t2 = g_ca*h2*(v2-e_ca)*(0.5*(1+tanh((v2+65)/7.8/2)))**3 : 1
i_syn2 = g*(v2-e_syn)*s1 : 1
dv1/dt = ((i1-(i_leak1+i_t1)-i_syn1)/c_m)/ms : 1
dh1/dt = ((steady_h1-h1)*clip(rate_h1,0,500.0))/ms : 1
ds1/dt = (0.5*(1+tanh(syn_slope*(v1-syn_threshold)/2))/syn_rise*(1-s1)-1/syn_decay*s1)/ms : 1
dv2/dt = ((i2-(i_leak2+i_t2)-i_syn2)/c_m)/ms : 1
dh2/dt = ((steady_h2-h2)*clip(rate_h2,0,500.0))/ms : 1
ds2/dt = (0.5*(1+tanh(syn_slope*(v2-syn_threshold)/2))/syn_rise*(1-s2)-1/syn_decay*s2)/ms : 1
"""

b2.set_device("cpp_standalone", directory=None)
b2.defaultclock.dt = STEP_MS * b2.ms
flags = "".join(f"above{k} : boolean\n" for k in NEURONS)
events = {f"spike{k}": f"v{k} >= -50.0 and not above{k}" for k in NEURONS}
circuit = b2.NeuronGroup(1, EQUATIONS + flags, method="rk4", events=events, namespace=CONSTANTS)
circuit.set_states(INITIAL)
circuit.run_regularly("\n".join(f"above{k} = v{k} >= -50.0" for k in NEURONS), when="start")
monitors = [b2.EventMonitor(circuit, event) for event in events]
b2.Network(circuit, *monitors).run(DURATION_MS * b2.ms)
print(json.dumps({"spikes": [(monitor.t / b2.ms).tolist() for monitor in monitors]}))
b2.device.delete(force=True)
