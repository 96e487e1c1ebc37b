//! Workbooks and gzip files, which the tests write part by part.

use crate::support::*;
use std::io::{Cursor, Write};

fn zipped(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(bytes).unwrap();
    gzip.finish().unwrap()
}

/// Style 1 is a date, 2 dollars, 3 euros, 4 five digits and 5 hours. String 0 is `v`, and 1 is `A & B`.
fn xlsx(properties: &str, sheets: [&str; 2]) -> Vec<u8> {
    let targets = [
        ("a", "worksheet", "a.xml"),
        ("b", "worksheet", "/xl/b.xml"),
        ("c", "sharedStrings", "s.xml"),
        ("d", "styles", "t.xml"),
    ];
    let relations = targets.map(|(id, kind, to)| {
        format!(r#"<Relationship Id="{id}" Type="x/{kind}" Target="{to}"/>"#)
    });
    let [first, second] =
        sheets.map(|rows| format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"));
    let listed = r#"<sheets><sheet name="One" r:id="a"/><sheet name="Two" r:id="b"/></sheets>"#;
    let styles = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="d\-mmm\-yy"/>
        <numFmt numFmtId="165" formatCode="&quot;$&quot;#,##0;[Red]0"/><numFmt numFmtId="166" formatCode="0\ [$€-407]"/>
        <numFmt numFmtId="167" formatCode="00000"/></numFmts>
        <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
        <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/>
        <xf numFmtId="167"/><xf numFmtId="46"/></cellXfs></styleSheet>"#;
    let strings = "<sst><si><t>v</t></si><si><r><t>A &amp;</t></r><r><t>_x0020_B</t></r><rPh><t>x</t></rPh></si></sst>";
    zipped(&[
        ("xl/workbook.xml", &format!("<workbook>{properties}{listed}</workbook>")),
        (
            "xl/_rels/workbook.xml.rels",
            &format!("<Relationships>{}</Relationships>", relations.concat()),
        ),
        ("xl/a.xml", &first),
        ("xl/b.xml", &second),
        ("xl/s.xml", strings),
        ("xl/t.xml", styles),
    ])
}

/// A column B under the header `v`. Each cell is what follows its tag's name.
fn column(cells: &[&str]) -> String {
    let header = [r#"t="s"><v>0</v>"#];
    let rows = header.iter().chain(cells).zip(1..);
    rows.map(|(cell, row)| format!(r#"<row r="{row}"><c r="B{row}" {cell}</c></row>"#)).collect()
}

fn ods(tables: &str) -> Vec<u8> {
    zipped(&[(
        "content.xml",
        &format!("<o:document><o:spreadsheet>{tables}</o:spreadsheet></o:document>"),
    )])
}

/// An .ods table of one column under the header `v`, after a row that has `row_attributes`.
fn ods_column(name: &str, row_attributes: &str, cells: &[&str]) -> String {
    let rows = cells.iter().map(|cell| {
        format!("<t:table-row {row_attributes}><t:table-cell {cell}</t:table-cell></t:table-row>")
    });
    format!(
        r#"<t:table t:name="{name}"><t:table-row><t:table-cell><x:p>v</x:p></t:table-cell>
        <t:table-cell t:number-columns-repeated="16383"/></t:table-row>{}
        <t:table-row t:number-rows-repeated="1048000"><t:table-cell/></t:table-row></t:table>"#,
        rows.collect::<String>()
    )
}

fn echo(ty: &str, file: impl AsRef<[u8]>, options: &str) -> Ended {
    let scratch = Scratch::new();
    let file = scratch.file(file);
    run(&format!("simulate -c max:{ty} --garbler-file {file} --evaluator-file {file} {options}"))
}

fn echo_cells(ty: &str, cells: &[&str]) -> Ended {
    echo(ty, xlsx("", ["", &column(cells)]), "--column v")
}

#[test]
fn a_workbooks_cells_are_what_a_spreadsheet_shows() {
    let numbers = [
        "><v>0.29999999999999999</v>",
        "><f>A1</f><v>1.234</v>",
        r#"t="inlineStr"><is><t>1.200,50 €</t></is>"#,
    ];
    assert_eq!(echo_cells("decimal", &numbers).output(), "0.3\n1.234\n1200.5");
    assert_eq!(echo_cells("f64", &["><v>0.30000000000000004</v>"]).output(), "0.30000000000000004");
    assert_eq!(
        echo_cells("date", &[r#"s="1"><v>46115</v>"#, r#"s="1"><v>1</v>"#]).output(),
        "2026-04-03\n1900-01-01"
    );
    let from_1904 =
        xlsx(r#"<workbookPr date1904="1"/>"#, [&column(&[r#"s="1"><v>44653</v>"#]), ""]);
    assert_eq!(echo("date", from_1904, "").output(), "2026-04-03");
    let texts = xlsx(
        "",
        [
            r#"<row><c t="s"><v>0</v></c><c><v>7</v></c></row><row><c t="s"><v>1</v></c><c><v>5</v></c></row>"#,
            "",
        ],
    );
    assert_eq!(echo("u8", texts, "--keep v --column 7").output(), "A & B,5");

    let formatted = xlsx(
        "",
        [
            r#"<row><c t="s"><v>0</v></c><c><v>7</v></c></row><row><c s="5"><v>1.5</v></c><c s="4"><v>12</v></c></row>"#,
            "",
        ],
    );
    assert_eq!(echo("u8", formatted, "--keep v --keep 7 --column 7").output(), "36:00:00,00012,12");

    let cells = [
        r#"o:value-type="percentage" o:value="0.3"><x:p>30%</x:p>"#,
        r#"o:value-type="string"><o:annotation><x:p>9</x:p></o:annotation><x:p>1<x:s/>200,5</x:p>"#,
    ];
    let repeated = ods(&ods_column("A", r#"t:number-rows-repeated="2""#, &cells));
    assert_eq!(echo("decimal", repeated, "--column v").output(), "0.3\n0.3\n1200.5\n1200.5");
    let dated = ods(&ods_column(
        "A",
        "",
        &[r#"o:value-type="date" o:date-value="2026-04-03"><x:p>4/3</x:p>"#],
    ));
    assert_eq!(echo("date", dated, "").output(), "2026-04-03");
}

#[test]
fn a_cell_that_is_not_what_it_seems_is_refused() {
    let cases: [(&str, &[&str], &str); 7] = [
        (
            "i64",
            &["><v>1234567890123456789</v>"],
            "row 2, column 2 (v): it is a number of more than the 15 digits",
        ),
        ("decimal", &["><v>0.33333333333333331</v>"], "nine places"),
        ("decimal", &["><f>A1</f><v></v>"], "without its result"),
        ("decimal", &[r#"t="e"><v>#DIV/0!</v>"#], "a spreadsheet's error"),
        (
            "decimal",
            &[r#"s="2"><v>1</v>"#, r#"s="3"><v>1</v>"#],
            "row 3, column 2 (v): its currency",
        ),
        ("i64", &[r#"s="1"><v>46115</v>"#], "-c max:date"),
        ("date", &[r#"s="1"><v>46115.5</v>"#], "time of day"),
    ];
    for (ty, cells, cause) in cases {
        echo_cells(ty, cells).assert_failed(2, cause);
    }
}

#[test]
fn a_formulas_zero_is_no_result_if_the_writer_computed_nothing() {
    let sheet = column(&["><f>5*2</f><v>0</v>"]);
    assert_eq!(echo("u8", xlsx("", [&sheet, ""]), "").output(), "0");
    echo("u8", xlsx(r#"<calcPr fullCalcOnLoad="1"/>"#, [&sheet, ""]), "--column v")
        .assert_failed(2, "without its result");
}

#[test]
fn a_sheet_must_be_named_if_several_have_rows() {
    let number = |value| format!(r#"o:value-type="float" o:value="{value}">"#);
    let books = [
        xlsx("", [&column(&["><v>1</v>"]), &column(&["><v>2</v>"])]),
        ods(&(ods_column("One", "", &[&number(1)]) + &ods_column("Two", "", &[&number(2)]))),
    ];
    for book in books {
        echo("u8", &book, "").assert_failed(2, r#"pass --sheet with one of "One", "Two""#);
        assert_eq!(echo("u8", &book, "--sheet two").output(), "2");
        echo("u8", &book, "--sheet three").assert_failed(2, "no sheet named");
        assert_eq!(start("simulate -c add -e 4 --sheet One").feed(&book).end().output(), "5");
    }
    echo("u8", xlsx("", ["", ""]), "").assert_failed(2, "none of its sheets");
}

#[test]
fn a_gzipped_table_is_read_and_a_damaged_file_is_named() {
    let packed = gzipped(b"v\r\n1\r\n2\r\n");
    assert_eq!(echo("u8", &packed, "").output(), "1\n2");
    echo("u8", &packed[..packed.len() - 3], "").assert_failed(2, "damaged gzip");
    let book = xlsx("", [&column(&["><v>1</v>"]), ""]);
    echo("u8", &book[..book.len() / 2], "").assert_failed(2, "damaged workbook");
    echo("u8", xlsx("", ["<row><c>", ""]), "").assert_failed(2, "its XML is malformed");
    echo("u8", zipped(&[("a.csv", "1")]), "").assert_failed(2, "no .xlsx or .ods");
    echo("u8", b"\xd0\xcf\x11\xe0\xa1\xb1", "").assert_failed(2, "old .xls");
}

#[test]
fn damage_is_found_even_where_the_reading_stops_early() {
    let book = xlsx("", [&column(&["><v>1</v>"; 20_000]), ""]);
    assert_eq!(echo("u8", &book, "--rows 1-2").output(), "1\n1");
    for part in ["xl/a.xml", "xl/t.xml"] {
        let checksum =
            zip::ZipArchive::new(Cursor::new(&book)).unwrap().by_name(part).unwrap().crc32();
        let mut damaged = book.clone();
        for at in memchr::memmem::find_iter(&book, &checksum.to_le_bytes()) {
            damaged[at] ^= 1;
        }
        echo("u8", damaged, "--rows 1-2").assert_failed(2, "checksum");
    }
    // Without its type, the cell would be the number of its string.
    echo_cells("u8", &[r#"s=0 t="s"><v>1</v>"#]).assert_failed(2, "its XML is malformed");
}

#[test]
fn what_unpacks_past_the_limit_is_refused() {
    echo("u8", gzipped(&b"1\n".repeat(1 << 20)).repeat(513), "")
        .assert_failed(2, "past the limit of 1 GiB");
    let cell = r#"t:number-columns-repeated="16000" o:value-type="float" o:value="1">"#;
    let repeats = ods(&ods_column("A", r#"t:number-rows-repeated="1000000""#, &[cell]));
    echo("u8", repeats, "").assert_failed(2, "past the limit of 1 GiB");

    // The size that the directory states for its one part.
    let mut stated = ods("");
    let entry = stated.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    stated[entry + 24..entry + 28].copy_from_slice(&(3u32 << 29).to_le_bytes());
    echo("u8", stated, "").assert_failed(2, "past the limit of 1 GiB");
}
