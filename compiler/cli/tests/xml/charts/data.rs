//! Data and expressions have ECMAScript's values.

use super::{chart, imported, run};

const DATA: &str = r#"<datamodel>
    <data id="seven" expr="7"/> <data id="zero" expr="0"/> <data id="word" expr="'w'"/> <data id="yes" expr="true"/>
    <data id="unset"/> <data id="mixed" expr="1"/> <data id="inf"> 12 </data> <data id="prose"> two
    words </data> <data id="early" expr="typeof late"/> <data id="late" expr="seven + 1"/> <data id="later" expr="2"/>
    <data id="earlier" expr="typeof last"/> <data id="last" expr="3"/>
</datamodel>"#;

#[test]
fn expressions_have_their_ecmascript_values() {
    let cases = [
        ("seven / 2", "3.5"),
        ("-seven % 3", "-1"),
        ("seven % -3", "1"),
        ("1 / (-seven % 7)", "-Infinity"),
        ("9007199254740992 + 1 + 1", "9007199254740992"),
        ("4000000000 * 4000000000", "16000000000000000000"),
        ("seven * 1e21", "7e+21"),
        ("seven / 2e7", "3.5e-7"),
        ("-zero", "0"),
        ("zero / zero", "NaN"),
        ("2 ** 3 ** 2", "512"),
        ("1 + 2 + word + 1 + 2", "3w12"),
        ("yes + 1", "2"),
        ("word + yes + null", "wtruenull"),
        ("seven == '7'", "true"),
        ("seven === '7'", "false"),
        ("zero == false", "true"),
        ("unset == null", "true"),
        ("unset === null", "false"),
        ("unset + 1", "NaN"),
        ("unset ?? 4", "4"),
        ("typeof unset", "undefined"),
        ("zero || word", "w"),
        ("seven &amp;&amp; zero", "0"),
        ("!(zero / zero)", "true"),
        ("'10' &lt; '9'", "true"),
        ("3 > 2 > 1", "false"),
        ("mixed + 1", "one1"),
        ("typeof mixed", "string"),
        ("word.length", "1"),
        ("Math.round(-2.5)", "-2"),
        ("Math.floor(-seven / 2) + Math.ceil(0.2) + Math.trunc(-1.5)", "-4"),
        ("Math.floor(seven / zero)", "Infinity"),
        ("Math.max(1, seven, 3) * Math.sign(-3)", "-7"),
        ("Math.pow(1, unset)", "NaN"),
        ("Math.random() &lt; 1", "true"),
        ("isNaN(unset) &amp;&amp; isFinite(seven)", "true"),
        ("inf + 1", "13"),
        ("prose", "two words"),
        ("early + late + earlier", "undefined8undefined"),
        ("In('s') + ':' + _name", "true:undefined"),
        (r"'\x41\u{e9}\'&quot;); stop(); //\\'", "Aé'\"); stop(); //\\"),
    ];
    let logs: String = cases.iter().map(|(expr, _)| format!("<log expr=\"'' + ({expr})\"/>\n")).collect();
    let state = format!("<state id='s'><onentry><assign location='mixed' expr='\"one\"'/>{logs}</onentry></state>");
    let log = run(&imported(&chart(&format!("{DATA}{state}"))), &[], 1.0).log;
    assert_eq!(Vec::from_iter(cases.iter().zip(&log).map(|((expr, _), value)| (*expr, value.as_str()))), cases);
}

#[test]
fn late_data_is_bound_once_before_the_first_entry() {
    let sandbox = imported(
        r#"<scxml binding="late">
            <state id="a"><onentry><log expr="n"/></onentry><transition event="go" target="b"/></state>
            <state id="b">
                <datamodel><data id="n" expr="10"/></datamodel>
                <onentry><assign location="n" expr="n + 1"/></onentry>
                <transition event="go" target="a"/>
            </state>
        </scxml>"#,
    );
    let events = [1.0, 2.0, 3.0, 4.0].map(|time| (time, "go"));
    assert_eq!(run(&sandbox, &events, 5.0).log, ["undefined", "11", "12"]);
}

#[test]
fn the_first_arm_whose_condition_is_truthy_runs() {
    let sandbox = imported(&chart(
        r#"<datamodel><data id="n" expr="0"/></datamodel>
        <state><transition event="go">
            <if cond="!n"><log label="none"/>
            <elseif cond="n - 1"/><log label="many" expr="n"/>
            <else/><log label="one"/></if>
            <assign location="n" expr="n + 1"/>
        </transition></state>"#,
    ));
    assert_eq!(run(&sandbox, &[(1.0, "go"), (2.0, "go"), (3.0, "go")], 5.0).log, ["none", "one", "many 2"]);
}
