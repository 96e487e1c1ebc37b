//! Quotes, sizes and counts for messages.

/// Someone else's text, made short and harmless enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    let shown: String =
        text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(60).is_some() { shown + "..." } else { shown }
}

/// A count of bytes, rounded for people.
pub fn size(bytes: u128) -> String {
    match bytes as f64 {
        bytes @ 1e9.. => format!("{:.1} GB", bytes / 1e9),
        bytes => format!("{:.1} MB", bytes / 1e6),
    }
}

/// "1 gate", "2 gates".
pub fn counted<T: std::fmt::Display>(count: T, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
