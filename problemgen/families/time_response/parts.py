"""Parts that several second-order families ask. Later ones follow from zeta and wn."""

from problemgen.control.conventions import Convention
from problemgen.control.transients import SecondOrder
from problemgen.families.contract import Ask, term

UNDERDAMPED = "0 < {zeta} < 1 and {wn} > 0"


def ask_zeta(pair: SecondOrder) -> Ask:
    return Ask("zeta", "number", pair.zeta, "Find the damping ratio.", r"\zeta")


def ask_wn(pair: SecondOrder) -> Ask:
    ask = Ask("wn", "number", pair.wn, "Find the natural frequency.", r"\omega_n", unit="rad/s")
    return ask.mistake(pair.wn_squared, "That is the square of the natural frequency.")


def ask_peak_time(pair: SecondOrder) -> Ask:
    label = pair.convention.peak_time
    ask = Ask("peak_time", "number", pair.peak_time, "Find the peak time.", label, unit="s")
    ask.mistake(
        f"pi/{term(pair.wn)}",
        "That is pi over the natural frequency; the peak time uses the damped one.",
    )
    ask.mistake(
        f"2*pi/{term(pair.wd)}", "That is a whole period. The first peak comes after half of one."
    )
    return ask.follows("pi/({wn}*sqrt(1 - {zeta}^2))", UNDERDAMPED)


def overshoot_words(convention: Convention) -> str:
    return (
        "percent overshoot" if convention.percent else "overshoot, as a fraction of the final value"
    )


def ask_overshoot(pair: SecondOrder) -> Ask:
    names = pair.convention
    scale = "100*" if names.percent else ""
    prompt = f"Find the {overshoot_words(names)}."
    if names.percent:
        ask = Ask("overshoot", "number", pair.overshoot, prompt, names.overshoot, unit="%")
        ask.mistake(
            pair.overshoot_fraction, "That is the fraction; multiply by 100 for a percentage."
        )
    else:
        ask = Ask("overshoot_fraction", "number", pair.overshoot_fraction, prompt, names.overshoot)
        ask.mistake(pair.overshoot, "That is a percentage; the question asks for a fraction.")
    ask.mistake(
        f"{scale}exp(-pi*{term(pair.zeta)})", "The exponent is divided by sqrt(1 - zeta^2)."
    )
    return ask.follows(f"{scale}exp(-pi*{{zeta}}/sqrt(1 - {{zeta}}^2))", "0 < {zeta} < 1")


def ask_settling_time(pair: SecondOrder) -> Ask:
    names = pair.convention
    prompt = f"Estimate the {names.band}% settling time."
    ask = Ask("settling_time", "number", pair.settling_time, prompt, names.settling_time, unit="s")
    ask.also(pair.envelope_settling_time).also(f"ln({100 // names.band})/{term(pair.sigma)}")
    ask.mistake(
        names.settling / pair.wn,
        "Divide by the real part of the poles, not by the natural frequency.",
    )
    ask.follows(f"{term(names.settling)}/({{zeta}}*{{wn}})", UNDERDAMPED)
    return ask.follows(f"-ln({names.band}/100*sqrt(1 - {{zeta}}^2))/({{zeta}}*{{wn}})", UNDERDAMPED)


def convention_given(convention: Convention) -> dict[str, object]:
    return {} if convention.name == "nise" else {"convention": convention.name}
