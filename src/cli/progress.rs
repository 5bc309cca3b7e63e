//! A bar on the terminal, for work that turns out to be long.

use std::io::{self, IsTerminal};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(400);
const TICKS: u64 = 10_000;

pub struct Progress {
    /// `None` where there is no terminal.
    began: Option<Instant>,
    bar: OnceLock<ProgressBar>,
}

impl Progress {
    pub fn new() -> Self {
        Self { began: io::stderr().is_terminal().then(Instant::now), bar: OnceLock::new() }
    }

    pub fn report(&self, share_done: f64) {
        if self.began.is_some_and(|began| began.elapsed() > PATIENCE) {
            let position = (share_done * TICKS as f64) as u64;
            let bar = self.bar.get_or_init(|| {
                let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left");
                let bar = ProgressBar::new(TICKS).with_style(style.expect("the template is valid"));
                let bar = bar.with_position(position);
                bar.reset_eta();
                bar
            });
            bar.set_position(position);
        }
    }

    /// Takes the bar away while each write goes to the same terminal.
    pub fn around<'a>(&'a self, out: impl io::Write + Send + 'a) -> impl io::Write + Send + 'a {
        Around { progress: self, out, shares_terminal: io::stdout().is_terminal() }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.get().inspect(|bar| bar.finish_and_clear());
    }
}

struct Around<'a, W> {
    progress: &'a Progress,
    out: W,
    shares_terminal: bool,
}

impl<W: io::Write> io::Write for Around<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.progress.bar.get().filter(|_| self.shares_terminal) {
            Some(bar) => bar.suspend(|| self.out.write_all(bytes)).map(|()| bytes.len()),
            None => self.out.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
