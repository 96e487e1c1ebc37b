//! Currency signs and ISO 4217 codes.

/// Longer signs come before those that they hold. Each has the codes that it can stand for.
const SIGNS: [(&str, &str); 31] = [
    ("US$", "USD"),
    ("CA$", "CAD"),
    ("AU$", "AUD"),
    ("NZ$", "NZD"),
    ("HK$", "HKD"),
    ("MX$", "MXN"),
    ("NT$", "TWD"),
    ("A$", "AUD"),
    ("C$", "CAD NIO"),
    ("R$", "BRL"),
    ("S$", "SGD"),
    ("$", "USD CAD AUD NZD HKD SGD TWD MXN ARS CLP COP UYU"),
    ("€", "EUR"),
    ("£", "GBP EGP"),
    ("¥", "JPY CNY"),
    ("￥", "JPY CNY"),
    ("₹", "INR"),
    ("₩", "KRW"),
    ("₽", "RUB"),
    ("₺", "TRY"),
    ("₪", "ILS"),
    ("₴", "UAH"),
    ("₫", "VND"),
    ("₦", "NGN"),
    ("₱", "PHP"),
    ("₸", "KZT"),
    ("฿", "THB"),
    ("zł", "PLN"),
    ("Kč", "CZK"),
    ("kr.", "DKK ISK"),
    ("kr", "SEK NOK DKK ISK"),
];

const CODES: &str = "\
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP \
    BYN BZD CAD CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP \
    GEL GHS GIP GMD GNF GTQ GYD HKD HNL HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR \
    KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK \
    MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR \
    SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH \
    UGX USD UYU UZS VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG";

/// Those that are written with a decimal point, and in hundredths or wholes.
const WITH_A_POINT: &str = "USD GBP JPY CNY INR KRW AUD NZD HKD SGD TWD MXN ILS THB PHP NGN CHF";

/// Those that are counted in thousandths.
const WITH_THREE_PLACES: &str = "BHD IQD JOD KWD LYD OMR TND";

/// The codes that a sign or a code can stand for, the likeliest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Currency(&'static str);

impl Currency {
    pub fn of_code(code: &str) -> Option<Self> {
        let has_form = code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_alphabetic());
        let mut codes = CODES.split(' ');
        has_form.then(|| codes.find(|each| each.eq_ignore_ascii_case(code))).flatten().map(Self)
    }

    /// The currency that `text` starts with, and the rest.
    pub fn split_off_front(text: &str) -> Option<(Self, &str)> {
        let sign = |&(sign, codes)| Some((Self(codes), text.strip_prefix::<&str>(sign)?));
        let code = || Some((Self::of_code(text.get(..3)?)?, &text[3..]));
        code().or_else(|| SIGNS.iter().find_map(sign))
    }

    /// The currency that `text` ends with, and the rest.
    pub fn split_off_back(text: &str) -> Option<(Self, &str)> {
        let sign = |&(sign, codes)| Some((Self(codes), text.strip_suffix::<&str>(sign)?));
        let code = || {
            let (rest, code) = text.split_at_checked(text.len().checked_sub(3)?)?;
            Some((Self::of_code(code)?, rest))
        };
        code().or_else(|| SIGNS.iter().find_map(sign))
    }

    /// The more exact of the two, if they can be one currency, as `$` and `USD` can.
    pub fn reconciled_with(self, other: Self) -> Option<Self> {
        let can_be_one = self == other || self.0.split(' ').any(|code| other.0.contains(code));
        can_be_one.then_some(if other.0.len() < self.0.len() { other } else { self })
    }

    pub fn is_written_with_a_point(self) -> bool {
        WITH_A_POINT.contains(&self.0[..3])
    }

    pub fn has_three_places(self) -> bool {
        WITH_THREE_PLACES.contains(&self.0[..3])
    }
}
