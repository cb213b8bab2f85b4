//! Tables, and the page that shows everything.

use super::chart::Chart;

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>cidg: the paper, reproduced</title>
<style>
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem; font: 16px/1.5 sans-serif; color: #222; background: #fff }
table { border-collapse: collapse }
th, td { padding: 0.3rem 0.8rem; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top }
figure { margin: 2.5rem 0 }
img { max-width: 100%; height: auto }
</style>
<h1>The paper, reproduced</h1>
<p><code>cidg paper</code> ran the experiments of Yexin Li, Ping Jiang and Haochen Li, <cite>A novel
directly energy-preserving method for charged particle dynamics</cite>, and measured everything on
this page. The paper's LIM(2,2) has order 2 and two Gauss nodes, which describes LIM(2,1) in the usual
numbering, so both are shown. A curve of errors joins the largest value of each stretch of steps, so
that no peak is lost.</p>
"#;

pub struct Table {
    pub caption: String,
    pub header: &'static [&'static str],
    pub rows: Vec<Vec<String>>,
}

impl Table {
    fn lines(&self) -> impl Iterator<Item = Vec<&str>> {
        let rows = self.rows.iter().map(|row| row.iter().map(String::as_str).collect());
        [self.header.to_vec()].into_iter().chain(rows)
    }

    pub fn csv(&self) -> String {
        let quoted = |cell: &str| {
            let is_plain = !cell.contains([',', '"', '\n']);
            if is_plain { cell.to_owned() } else { format!("\"{}\"", cell.replace('"', "\"\"")) }
        };
        let line = |cells: Vec<&str>| cells.into_iter().map(quoted).collect::<Vec<_>>().join(",");
        self.lines().map(|cells| line(cells) + "\n").collect()
    }

    /// Aligned, to be read on a terminal too.
    pub fn markdown(&self) -> String {
        let width = |column: usize| self.lines().map(|cells| cells[column].chars().count()).max();
        let widths: Vec<usize> = (0..self.header.len()).filter_map(width).collect();
        let mut text = format!("{}\n\n", self.caption);
        for (index, cells) in self.lines().enumerate() {
            text.extend(cells.iter().zip(&widths).map(|(cell, width)| format!("| {cell:width$} ")));
            text += "|\n";
            if index == 0 {
                text.extend(widths.iter().map(|width| format!("|{}", "-".repeat(width + 2))));
                text += "|\n";
            }
        }
        text
    }

    fn html(&self, heading: &str, file: &str) -> String {
        let caption = escape(&self.caption);
        let mut html = format!("<h2>{heading}</h2>\n<p>{caption} {}</p>\n<table>\n", link(file));
        for (index, cells) in self.lines().enumerate() {
            let tag = if index == 0 { "th" } else { "td" };
            html += "<tr>";
            html.extend(cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))));
            html += "</tr>\n";
        }
        html + "</table>\n"
    }
}

pub fn html<'a>(
    claims: &Table,
    timing: &Table,
    figures: impl Iterator<Item = (&'a &'a str, &'a Chart)>,
    shorten: u64,
) -> String {
    let mut html = HEAD.to_owned();
    if shorten > 1 {
        html += &format!(
            "<p><strong>These runs are up to {shorten} times shorter than the paper's, which may \
             be too short to judge a claim.</strong></p>\n"
        );
    }
    html += "<h2>Figures</h2>\n";
    for (file, chart) in figures {
        let (title, caption, data) = (escape(&chart.title), escape(chart.caption), link(file));
        html += &format!(
            "<figure><img src=\"{file}.svg\" alt=\"{title}\">\n\
             <figcaption>{caption} {data}</figcaption></figure>\n"
        );
    }
    html + &timing.html("Timing", "timing") + &claims.html("Claims", "claims") + "</html>\n"
}

fn link(file: &str) -> String {
    format!("(<a href=\"{file}.csv\">data</a>)")
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
