# The half-center oscillator of Nagornov et al., arXiv:1412.2058.
# Units: mV, ms, uA/cm2, mS/cm2, uF/cm2, mM.
# A gate pinned at one end is held to a rate of 500/ms, or the run would stall.
# Needs Brian2 and a C++ compiler. Prints the spike times as JSON.
# hco-lab 2.8.0 solver aa5065b4eba6 link ?v=2&tau_h_floor=62.7&duration=300&noise=0.2&noise_tau=3&signal_start=10&noise_seed=7&drives=1:245:0.2
import json

import brian2 as b2

DURATION_MS = 300.0
# The synapse and the fastest current need a fixed time step this short.
STEP_MS = 0.001
NEURONS = [1, 2]
CONSTANTS = {
    "i1": 2.0,  # Steady current into neuron 1
    "i2": 1.98,  # Steady current into neuron 2
    "g": 1.5,  # How strongly each neuron inhibits the other
    "g_ca": 1.75,  # Calcium conductance behind rebound
    "tau_h_floor": 62.7,  # Shortest time constant of h_T
    "c_m": 1.0,  # Membrane capacitance
    "g_leak": 0.05,  # Leak conductance
    "e_leak": -78.0,  # Leak reversal potential
    "g_na": 100.0,  # Sodium conductance
    "e_na": 50.0,  # Sodium reversal potential
    "g_k": 10.0,  # Potassium conductance
    "e_k": -95.0,  # Potassium reversal potential
    "v_shift": 0.0,  # Shift of the sodium and potassium rates
    "m_t_half": -52.0,  # Half-activation voltage of I_T
    "m_t_slope": 7.4,  # Width of the activation curve of I_T
    "tau_m_floor": 0.44,  # Shortest time constant of m_T
    "h_t_half": -80.0,  # Half-inactivation voltage of I_T
    "h_t_slope": 5.0,  # Width of the inactivation curve of I_T
    "ca_influx": 0.1,  # Factor from calcium current to concentration
    "shell_depth": 1.0,  # Depth of the shell that calcium enters
    "pump_rate": 0.0001,  # Top speed of the calcium pump
    "pump_half": 0.0001,  # Calcium at half the pump's top speed
    "ca_out": 2.0,  # Calcium outside the cell
    "temperature": 309.15,  # Temperature in the Nernst equation
    "g_kca": 10.0,  # Calcium-activated potassium conductance
    "kca_on": 48.0,  # Opening rate of I_KCa
    "kca_off": 0.03,  # Closing rate of I_KCa
    "e_syn": -80.0,  # Synaptic reversal potential
    "syn_threshold": 20.0,  # Voltage that opens the synapse
    "syn_slope": 100.0,  # Steepness of the synaptic switch
    "period1": 245.0,  # Drive period
    "sine_amp1": 0.2,  # Drive amplitude
    "signal_start": 10.0,  # Where in the noise and in the drives' cycles the run begins
    "noise": 0.2,  # Standard deviation of each neuron's noisy current
    "noise_tau": 3.0,  # Correlation time of the noise
}
INITIAL = {
    "v1": -70.0,
    "m1": 0.0,
    "h1": 1.0,
    "n1": 0.0,
    "m_t1": 0.1,
    "h_t1": 0.8,
    "ca1": 0.00024,
    "m_kca1": 0.0,
    "v2": -60.0,
    "m2": 0.0,
    "h2": 1.0,
    "n2": 0.0,
    "m_t2": 0.1,
    "h_t2": 0.02,
    "ca2": 0.00024,
    "m_kca2": 0.0,
}
# All neurons are one Brian2 unit, so that every Runge-Kutta stage sees the others' voltages.
EQUATIONS = """
s1 = 0.5*(1+tanh(syn_slope*(v1-syn_threshold)/2)) : 1
s2 = 0.5*(1+tanh(syn_slope*(v2-syn_threshold)/2)) : 1
sine1_1 = i1+sine_amp1*sin(2*pi*((t/ms)+signal_start)/period1) : 1
noisy1 = sine1_1+noise*eta1 : 1
alpha_m1 = 1.28*(1/exprel((13-(v1-v_shift))/4)) : 1
beta_m1 = 1.4*(1/exprel((v1-v_shift-40)/5)) : 1
alpha_h1 = 0.128*exp((v1-v_shift-17)/(-18)) : 1
beta_h1 = 4/(exp((v1-v_shift-40)/(-5))+1) : 1
alpha_n1 = 0.16*(1/exprel((15-(v1-v_shift))/5)) : 1
beta_n1 = 0.5*exp((v1-v_shift-10)/(-40)) : 1
steady_m_t1 = 0.5*(1+tanh((v1-m_t_half)/m_t_slope/2)) : 1
rate_m_t1 = (exp((v1-(-27))/10)+exp((v1-(-102))/(-15)))/(tau_m_floor*(exp((v1-(-27))/10)+exp((v1-(-102))/(-15)))+0.15) : 1
steady_h_t1 = 0.5*(1+tanh((h_t_half-v1)/h_t_slope/2)) : 1
rate_h_t1 = (exp((v1-(-48))/4)+exp((v1-(-407))/(-50)))/(tau_h_floor*(exp((v1-(-48))/4)+exp((v1-(-407))/(-50)))+0.27) : 1
e_ca1 = 0.0430936881277923*temperature*(log(clip(ca_out,1e-30,1e9))-log(clip(ca1,1e-30,1e9))) : 1
i_leak1 = g_leak*(v1-e_leak) : 1
i_na1 = g_na*h1*m1**3*(v1-e_na) : 1
i_k1 = g_k*n1**4*(v1-e_k) : 1
i_t1 = g_ca*h_t1*m_t1**2*(v1-e_ca1) : 1
i_kca1 = g_kca*m_kca1**2*(v1-e_k) : 1
i_syn1 = g*(v1-e_syn)*s2 : 1
noisy2 = i2+noise*eta2 : 1
alpha_m2 = 1.28*(1/exprel((13-(v2-v_shift))/4)) : 1
beta_m2 = 1.4*(1/exprel((v2-v_shift-40)/5)) : 1
alpha_h2 = 0.128*exp((v2-v_shift-17)/(-18)) : 1
beta_h2 = 4/(exp((v2-v_shift-40)/(-5))+1) : 1
alpha_n2 = 0.16*(1/exprel((15-(v2-v_shift))/5)) : 1
beta_n2 = 0.5*exp((v2-v_shift-10)/(-40)) : 1
steady_m_t2 = 0.5*(1+tanh((v2-m_t_half)/m_t_slope/2)) : 1
rate_m_t2 = (exp((v2-(-27))/10)+exp((v2-(-102))/(-15)))/(tau_m_floor*(exp((v2-(-27))/10)+exp((v2-(-102))/(-15)))+0.15) : 1
steady_h_t2 = 0.5*(1+tanh((h_t_half-v2)/h_t_slope/2)) : 1
rate_h_t2 = (exp((v2-(-48))/4)+exp((v2-(-407))/(-50)))/(tau_h_floor*(exp((v2-(-48))/4)+exp((v2-(-407))/(-50)))+0.27) : 1
e_ca2 = 0.0430936881277923*temperature*(log(clip(ca_out,1e-30,1e9))-log(clip(ca2,1e-30,1e9))) : 1
i_leak2 = g_leak*(v2-e_leak) : 1
i_na2 = g_na*h2*m2**3*(v2-e_na) : 1
i_k2 = g_k*n2**4*(v2-e_k) : 1
i_t2 = g_ca*h_t2*m_t2**2*(v2-e_ca2) : 1
i_kca2 = g_kca*m_kca2**2*(v2-e_k) : 1
i_syn2 = g*(v2-e_syn)*s1 : 1
dv1/dt = ((noisy1-i_leak1-i_kca1-i_na1-i_k1-i_t1-i_syn1)/c_m)/ms : 1
dm1/dt = (alpha_m1*(1-m1)-beta_m1*m1)/ms : 1
dh1/dt = ((alpha_h1*(1-h1)-beta_h1*h1)*clip(500/(alpha_h1+beta_h1),0,1))/ms : 1
dn1/dt = ((alpha_n1*(1-n1)-beta_n1*n1)*clip(500/(alpha_n1+beta_n1),0,1))/ms : 1
dm_t1/dt = ((steady_m_t1-m_t1)*(rate_m_t1))/ms : 1
dh_t1/dt = ((steady_h_t1-h_t1)*(rate_h_t1))/ms : 1
dca1/dt = (ca_influx/((-192938)*shell_depth)*(i_t1)-pump_rate*ca1/(ca1+pump_half))/ms : 1
dm_kca1/dt = ((kca_on*ca1*ca1*(1-m_kca1)-kca_off*m_kca1)*clip(500/(kca_on*ca1*ca1+kca_off),0,1))/ms : 1
dv2/dt = ((noisy2-i_leak2-i_kca2-i_na2-i_k2-i_t2-i_syn2)/c_m)/ms : 1
dm2/dt = (alpha_m2*(1-m2)-beta_m2*m2)/ms : 1
dh2/dt = ((alpha_h2*(1-h2)-beta_h2*h2)*clip(500/(alpha_h2+beta_h2),0,1))/ms : 1
dn2/dt = ((alpha_n2*(1-n2)-beta_n2*n2)*clip(500/(alpha_n2+beta_n2),0,1))/ms : 1
dm_t2/dt = ((steady_m_t2-m_t2)*(rate_m_t2))/ms : 1
dh_t2/dt = ((steady_h_t2-h_t2)*(rate_h_t2))/ms : 1
dca2/dt = (ca_influx/((-192938)*shell_depth)*(i_t2)-pump_rate*ca2/(ca2+pump_half))/ms : 1
dm_kca2/dt = ((kca_on*ca2*ca2*(1-m_kca2)-kca_off*m_kca2)*clip(500/(kca_on*ca2*ca2+kca_off),0,1))/ms : 1
eta1 : 1
eta2 : 1
"""

b2.set_device("cpp_standalone", directory=None)
b2.defaultclock.dt = STEP_MS * b2.ms
flags = "".join(f"above{k} : boolean\n" for k in NEURONS)
events = {f"spike{k}": f"v{k} >= 20.0 and not above{k}" for k in NEURONS}
circuit = b2.NeuronGroup(1, EQUATIONS + flags, method="rk4", events=events, namespace=CONSTANTS)
circuit.set_states(INITIAL)
# Brian2 draws its own noise: the statistics are the same, but the signal is another sample.
# Each is an Ornstein-Uhlenbeck process of unit variance, which the first step draws afresh. It is
# advanced exactly between steps, since xi in the equations would rule out Runge-Kutta for the neurons.
NOISE_SEED = 7
b2.seed(NOISE_SEED)
updates = [f"{eta} = kept*{eta} + sqrt(1 - kept**2)*randn()" for eta in ['eta1', 'eta2']]
decay = "kept = int(t > 0*ms)*exp(-dt/ms/noise_tau)"
circuit.run_regularly("\n".join([decay, *updates]), name="advance_noise")
circuit.run_regularly("\n".join(f"above{k} = v{k} >= 20.0" for k in NEURONS), when="start")
monitors = [b2.EventMonitor(circuit, event) for event in events]
b2.Network(circuit, *monitors).run(DURATION_MS * b2.ms)
print(json.dumps({"spikes": [(monitor.t / b2.ms).tolist() for monitor in monitors]}))
b2.device.delete(force=True)
