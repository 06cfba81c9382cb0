"""The VIC rules."""

from domain.catalogue.rule import Rule

RULES: list[Rule] = [
    Rule(
        "VIC-1",
        "gate",
        "3, 3(a)",
        "An officer in charge or signaller on duty at one end institutes the working and names a pilot. "
        "There is one working at a time, and no wrong-direction train enters without it.",
    ),
    Rule(
        "VIC-2",
        "gate",
        "3(a), 3(b), 3(d)",
        "Before a train enters, the signallers at both ends and at each open box between have signed the current "
        "pilot's form 2414. The pilot's first journey needs only its own end's signature.",
    ),
    Rule(
        "VIC-3",
        "gate",
        "1(b)",
        "The obstructed line is protected at both ends: 400 m in or more unless the obstruction is nearer, and "
        "always short of it. At one end, a flagman with audible warnings may protect an absolute occupation.",
    ),
    Rule("VIC-4", "gate", "1(c)", "Before a train enters, each end has advised the signaller in its rear."),
    Rule(
        "VIC-5",
        "gate",
        "1(a), form 2414",
        "The current pilot is at the end where a train enters, and rides on it or despatches it.",
    ),
    Rule("VIC-6", "gate", "1(a) note", "After despatching a train, the pilot leaves that end only on a train."),
    Rule(
        "VIC-7",
        "gate",
        "5(a)",
        "The entry signals are sleeved and at stop before a train enters, and stay so until their end has "
        "acknowledged form 2415.",
    ),
    Rule(
        "VIC-8", "gate", "5(a)", "The signaller on duty at that end has permitted the entry. A permission serves once."
    ),
    Rule("VIC-9", "gate", "7(a)", "Facing points are secured or locked before a wrong-direction train enters."),
    Rule("VIC-10", "gate", "14(a)", "Each crossing with booms or flashing lights is attended before a train enters."),
    Rule(
        "VIC-11",
        "gate",
        "1(a)",
        "No train enters, and no entry or shunt signal clears, against a known train in the other direction.",
    ),
    Rule(
        "VIC-12",
        "gate",
        "4(a), 5(d)",
        "A train follows another only when that one is reported complete at the next open box or, in the right "
        "direction under automatic signalling, when the entry signal's block has been reported clear behind it.",
    ),
    Rule("VIC-13", "gate", "5(a)", "The entry signal that a train passes at stop is listed on form 2414."),
    Rule(
        "VIC-14",
        "gate",
        "3(b), 8, 8(b), 9(a)",
        "The pilot or the person who instituted the working delivers form 2414; the pilot alone delivers form 2415, "
        "after cancellation. A form is signed only where it was delivered.",
    ),
    Rule(
        "VIC-15",
        "gate",
        "8, 8(a)",
        "Only the person who instituted the working changes the pilot, and the old signatures then count no more.",
    ),
    Rule(
        "VIC-16",
        "gate",
        "8(c)",
        "A relieving signaller countersigns the pilot's form before taking charge of a box that holds one.",
    ),
    Rule(
        "VIC-17",
        "gate",
        "9(a)",
        "Only the person who instituted the working cancels it, with no known train or work on the obstructed line.",
    ),
    Rule(
        "VIC-18",
        "gate",
        "9(b)",
        "No train enters the obstructed line, and no signal clears onto it, until the working is cancelled and every "
        "holder of form 2414 has acknowledged form 2415.",
    ),
    Rule(
        "VIC-19",
        "gate",
        "9",
        "Double line working is restored only when every holder has acknowledged the cancellation and no known "
        "wrong-direction train is in the section.",
    ),
    Rule(
        "VIC-20",
        "duty",
        "8(a), 9(a)",
        "The pilot withdraws old forms and marks them cancelled, the pilot's copy last. All go to the area manager.",
    ),
    Rule(
        "VIC-21",
        "duty",
        "1(a), 1(c), 1(d), 3(b), 3(c), 9(b)",
        "The pilot signs the forms, and has a badge or red flag; drivers are warned, briefed and shown the form; "
        "trains are accepted under the warning bell signal; officers in charge sign, or leave an endorsed copy; "
        "employees are told.",
    ),
    Rule(
        "VIC-22",
        "duty",
        "4(b), 5(b), 5(c)",
        "The block indicator is released by the procedure that fits; a hand signaller stands where there is no fixed "
        "signal; intermediate signals are worked, or passed on authority.",
    ),
    Rule(
        "VIC-23",
        "duty",
        "6, 7(b), 14(b), 14(c)",
        "Trains run at reduced speed, with red lights in front when it is hard to see. Wrong-direction trains keep to "
        "15 km/h over facing points and crossings, whose attendants start the warning.",
    ),
    Rule("VIC-24", "duty", "10", "Each box with a crossover keeps at least 12 of each form."),
    Rule(
        "VIC-25",
        "duty",
        "11",
        "The train register is ruled off when the working starts and ends, and marks each train P.A or P.D.",
    ),
    Rule(
        "VIC-26",
        "gate",
        "12(a), 12(b)",
        "A disabled train's relief authority gives its place and length. It stays still, with its pilot, and is "
        "protected before the train controller issues a train authority, which names the end that it goes to.",
    ),
    Rule(
        "VIC-27",
        "gate",
        "12(c), 13",
        "A relief train enters only on a train authority that is repeated back and signed. If the disabled train has "
        "no pilot, it also needs a signed written instruction and the pilot aboard.",
    ),
    Rule(
        "VIC-28",
        "gate",
        "12(a), 12(d), 12(e)",
        "The coupled trains move only after a continuity test and the train controller's permission, to the end named.",
    ),
    Rule(
        "VIC-29",
        "duty",
        "12(c), 12(d), 12(e)",
        "The relief stops 2 km short and goes on at 15 km/h; both authorities are cancelled; bell signals are sent.",
    ),
    Rule(
        "VIC-30",
        "gate",
        "1(e), 1(f)",
        "A disabled train fouls a crossover only with the pilot present. Work on the single line is protected, and no "
        "train enters while it lasts.",
    ),
]
