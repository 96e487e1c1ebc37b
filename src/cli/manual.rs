//! The commands `completions` and `man`, both derived from the arguments' definition.

use super::destination::Destination;
use anyhow::Result;
use clap_mangen::Man;

pub fn completions(mut command: clap::Command, shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "yaogc", &mut script);
    Ok(Destination::Stdout.finish_with(script)?)
}

/// One page, with a section for each command.
pub fn page(command: clap::Command) -> Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let main = Man::new(command.clone());
    let mut page = Vec::new();
    main.render_title(&mut page)?;
    main.render_name_section(&mut page)?;
    main.render_synopsis_section(&mut page)?;
    main.render_description_section(&mut page)?;
    main.render_options_section(&mut page)?;
    let mut text = String::from_utf8(page)?;
    for command in command.get_subcommands() {
        let mut options = Vec::new();
        Man::new(command.clone().mut_args(|arg| {
            let is_shared = arg.is_global_set() || arg.get_id() == "help";
            arg.hide(is_shared)
        }))
        .render_options_section(&mut options)?;
        text += &format!(
            ".SH \"YAOGC {}\"\n{}.\n",
            command.get_name().to_uppercase(),
            command.get_about().unwrap_or_default()
        );
        text += &String::from_utf8(options)?.replace(".SH ", ".SS ");
        text += &verbatim(command);
    }
    text += &format!(".SH NOTES\n{}", verbatim(&command));
    Ok(Destination::Stdout.finish_with(text)?)
}

fn verbatim(command: &clap::Command) -> String {
    format!(
        ".PP\n.nf\n{}\n.fi\n",
        command.get_after_help().unwrap_or_default().to_string().replace('-', "\\-")
    )
}
