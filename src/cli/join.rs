//! The command `join`.

use super::files::open_table;
use super::network::{Network, NetworkArgs, block_on};
use super::options::{ReportFormat, named, push_list};
use super::progress;
use super::results::{FileArgs, Files, stats_json};
use super::table::{TableArgs, warn_of};
use crate::apps::join::{self, Ledger, Outcome, Plan};
use crate::protocol::DEFAULT_MAX_ROWS;
use crate::values::{Decoding, KeyedRows};
use crate::{Adversary, Error, Format, OtExtension, Party, Reveal, Role, RunOptions, Statistics};
use anyhow::Result;
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
pub struct JoinArgs {
    /// This side's rows, with a header; - is stdin
    #[arg(long, value_name = "FILE")]
    pub table: PathBuf,
    /// The column that identifies a row; several make one key together
    #[arg(long, value_name = "COLUMN", required = true)]
    pub key: Vec<String>,
    /// Sum this column over the rows whose keys are shared; repeatable
    #[arg(long, value_name = "COLUMN")]
    pub sum: Vec<String>,
    /// Consent to the other side's --sum NAME; repeatable
    #[arg(long, value_name = "NAME")]
    pub peer_sum: Vec<String>,
    /// With fewer shared keys, print only `withheld`. Give both sides the same
    #[arg(long, value_name = "N")]
    pub min_matches: Option<u64>,
    /// That side prints its own matching rows; the garbler is the listener. Give both sides the same
    #[arg(long, value_name = "WHO", ignore_case = true, value_parser = named!(Role))]
    pub list: Option<Role>,
    /// Match keys as written, without trimming or folding their case. Give it on both sides
    #[arg(long)]
    pub exact_keys: bool,
    #[command(flatten)]
    pub reading: TableArgs,
    #[command(flatten)]
    pub network: NetworkArgs,
    #[command(flatten)]
    pub protocol: JoinProtocolArgs,
    #[command(flatten)]
    pub output: JoinOutputArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Protocol")]
pub struct JoinProtocolArgs {
    /// Whom the run withstands. A join is for a semi-honest peer only
    #[arg(long, default_value_t, ignore_case = true, value_parser = named!(Adversary))]
    pub adversary: Adversary,
    /// The OT extension [default: whichever sends fewer bytes]
    #[arg(long, ignore_case = true, value_parser = named!(OtExtension))]
    pub ot: Option<OtExtension>,
    /// Who learns the totals; a list sets it for the count and each sum [default: both]
    #[arg(long, value_name = "WHO", value_delimiter = ',')]
    #[arg(ignore_case = true, value_parser = named!(Reveal))]
    pub reveal: Vec<Reveal>,
    /// The most rows that this side accepts in the peer's table
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_ROWS)]
    pub max_rows: u64,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct JoinOutputArgs {
    /// How the totals are written
    #[arg(long, default_value = "text", ignore_case = true)]
    pub format: ReportFormat,
    /// Write to this file, whole or not at all, in place of stdout
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write bytes, gates and times to this file, as JSON
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
}

impl JoinArgs {
    fn plan(&self) -> Plan {
        Plan {
            keys: self.key.clone(),
            sums: self.sum.clone(),
            peer_sums: self.peer_sum.clone(),
            min_matches: self.min_matches.unwrap_or(0),
            lister: self.list,
            has_exact_keys: self.exact_keys,
        }
    }

    fn options(&self) -> Result<RunOptions> {
        let JoinProtocolArgs { adversary, ot, ref reveal, max_rows } = self.protocol;
        if adversary != Adversary::SemiHonest {
            return Err(Error::input("a join withstands only a semi-honest peer")
                .hint("drop --adversary; against one who may cheat, write a program over small tables")
                .into());
        }
        Ok(RunOptions {
            ot,
            reveal: reveal.clone(),
            max_rows: Some(max_rows),
            ..RunOptions::default()
        })
    }

    fn peers_command(&self) -> Vec<String> {
        let mut words = ["join", "--table", "FILE"].map(String::from).to_vec();
        for _ in &self.key {
            push_list(&mut words, "--key", ["COLUMN"]);
        }
        for name in &self.peer_sum {
            push_list(&mut words, "--sum", [name]);
        }
        for name in &self.sum {
            push_list(&mut words, "--peer-sum", [name]);
        }
        push_list(&mut words, "--min-matches", self.min_matches);
        push_list(&mut words, "--list", self.list);
        words.extend(self.exact_keys.then(|| "--exact-keys".into()));
        push_list(&mut words, "--reveal", &self.protocol.reveal);
        push_list(&mut words, "--ot", self.protocol.ot);
        words
    }

    fn read(&self, plan: &Plan, is_listed: bool) -> crate::Result<Ledger> {
        let (origin, name) = open_table(&self.table)?;
        let read = || {
            let options = self.reading.options(Decoding::Guessed);
            Ledger::read(
                KeyedRows::open(&origin, &options, &plan.keys, &plan.sums)?,
                plan,
                is_listed,
            )
        };
        let mut ledger =
            progress::while_busy("reading the table", read).map_err(|error| error.at(&name))?;
        warn_of(&name, std::mem::take(&mut ledger.notices));
        Ok(ledger)
    }
}

fn as_text(outcome: Outcome, format: ReportFormat) -> String {
    let is_json = format == ReportFormat::Json;
    match outcome {
        Outcome::Rows(rows) => rows,
        Outcome::Withheld if is_json => "\"withheld\"\n".into(),
        Outcome::Withheld => "withheld\n".into(),
        Outcome::Totals(totals) if totals.is_empty() => String::new(),
        Outcome::Totals(totals) => {
            totals.format(if is_json { Format::Json } else { Format::Auto }) + "\n"
        }
    }
}

pub fn run(args: &JoinArgs) -> Result<()> {
    let plan = args.plan();
    let options = args.options()?;
    plan.check(&options)?;
    let network = Network::new(&args.network)?;
    let role = network.role();
    let JoinOutputArgs { format, ref output, ref stats } = args.output;
    let is_listed = plan.lister == Some(role);
    if is_listed && format == ReportFormat::Json {
        return Err(Error::input("--list writes rows as CSV, not as JSON")
            .hint("drop --format on this side")
            .into());
    }
    let ledger = args.read(&plan, is_listed)?;
    let mut files =
        Files::open(&FileArgs { output: output.clone(), stats: stats.clone(), resume: false })?;
    block_on(async {
        let mut party = Party::new(role, network.connect(&args.peers_command()).await?);
        progress::follow(&mut party, 1);
        let (outcome, ot) = join::run(&mut party, &plan, &ledger, options).await?;
        files.output.put(as_text(outcome, format).as_bytes())?;
        let mut stats = stats_json(&Statistics { ot: Some(ot), ..party.statistics() });
        stats["protocol"] = "join".into();
        Ok(files.commit(stats)?)
    })
}
