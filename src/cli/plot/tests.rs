use super::axis::Axis;
use super::{Envelope, Figure, Panel, Series};

const AWKWARD: [f64; 13] = [
    0.0,
    1.0,
    1.0 + f64::EPSILON,
    -3.0,
    5e-324,
    1e-310,
    1e-200,
    1e300,
    f64::MAX,
    f64::MAX * (1.0 - f64::EPSILON),
    f64::MIN,
    f64::INFINITY,
    f64::NAN,
];

fn texts(log: bool, values: [f64; 2]) -> (Vec<String>, String) {
    let ticks = Axis::fit(log, values.into_iter()).ticks(6.0);
    (ticks.marks.into_iter().map(|mark| mark.1).collect(), ticks.remark)
}

#[test]
fn any_data_gives_a_small_finite_figure() {
    for (a, b) in AWKWARD.into_iter().flat_map(|a| AWKWARD.map(|b| (a, b))) {
        for points in [[(a, b), (b, a)], [(a, 0.0), (b, 1e-9)], [(a, b), (a, 1.0)]] {
            let styles = [Series::line(points).marked(7), Series::dashed(points), Series::line([])];
            let panel = Panel::new("x", "y").with_all(styles);
            let panels = [panel.clone().log_x().log_y(), panel.clone().equal_aspect(), panel];
            let svg = Figure::new("", panels).svg();
            assert!(svg.ends_with("</svg>\n") && svg.len() < 60_000, "{points:?}");
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{points:?}");
        }
    }
    assert!(Figure::new("", []).columns(0).svg().ends_with("</svg>\n"));
    assert!(Figure::new("", [Panel::new("x", "y")]).svg().contains("no data"));
}

#[test]
fn ticks_are_round_and_say_what_they_leave_out() {
    assert_eq!(texts(false, [-0.2, 0.6]).0, ["−0.2", "0.0", "0.2", "0.4", "0.6"]);
    assert_eq!(texts(true, [1e-16, 1e-3]).0, ["10⁻¹⁵", "10⁻¹⁰", "10⁻⁵"]);
    let (marks, remark) = texts(false, [2.0, 2.0 + 4e-9]);
    assert_eq!((marks.concat().as_str(), remark.as_str()), ("01234", " − 2.0 (×10⁻⁹)"));
}

#[test]
fn a_tick_is_where_its_value_is() {
    for (low, high) in [(-7.0, 31.0), (0.93, 1.05), (100.0, 9000.0)] {
        let axis = Axis::fit(false, [low, high].into_iter());
        for (place, text) in axis.ticks(6.0).marks {
            let value = text.replace('−', "-").parse().unwrap();
            assert!((axis.place(value) - place).abs() < 1e-12, "{text}");
        }
    }
}

#[test]
fn text_stays_text() {
    let text = "<b>\u{0}&";
    let panel = Panel::new(text, text).title(text).with(Series::line([]).label(text));
    assert_eq!(Figure::new(text, [panel]).svg().matches("&lt;b&gt; &amp;").count(), 5);
}

#[test]
fn an_envelope_keeps_ends_and_peaks_in_order() {
    let value = |n: u32| match n {
        31_337 => 9.0,
        31_338 => -9.0,
        500 => f64::NAN,
        _ => f64::from(n).sin(),
    };
    let mut envelope = Envelope::new(64);
    (0..100_000).for_each(|n| envelope.push(f64::from(n), value(n)));
    let points = envelope.points();
    assert!((64..=130).contains(&points.len()));
    assert!(points.is_sorted_by(|a, b| a.0 < b.0));
    for n in [0, 31_337, 31_338, 99_999] {
        assert!(points.contains(&(f64::from(n), value(n))), "{n}");
    }
    assert!(envelope.peaks().contains(&(31_337.0, 9.0)));
}
