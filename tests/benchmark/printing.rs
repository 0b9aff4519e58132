use crate::fixtures::{ENVIRONMENT_TEXT, assert_contains, create_catalog, create_run};
use crate::report::console::{format_list, format_run};
use crate::report::format::format_throughput;

#[test]
fn a_run_prints_as_aligned_markdown_with_its_machine() {
    let mut run = create_run(&[8], 0.5);
    run.measurements.retain(|it| ["incval", "queens"].contains(&&*it.row_name));
    let mut catalog = create_catalog();
    catalog.retain(|info| run.find_measurement(&info.name, 8).is_some());

    let text = format_run(&catalog, &run).unwrap();
    assert_contains(&text, ENVIRONMENT_TEXT);
    let throughput_table = "
| row    | fastest baseline | unit    | threads |  ours | baseline | ratio |
|--------|------------------|---------|--------:|------:|---------:|------:|
| incval | papaya           | ops/s   |       8 | 4.00M |    1.00M |  4.00 |
| queens | papaya           | nodes/s |       8 | 4.00M |    1.00M |  4.00 |
";
    let latency_table = "
| row    | threads | our median |  99.9% | longest | baseline's median |  99.9% | longest |
|--------|--------:|-----------:|-------:|--------:|------------------:|-------:|--------:|
| incval |       8 |       30ns | 1.50µs |  12.3ms |              45ns | 1.50µs |  12.3ms |
";
    assert_contains(&text, throughput_table);
    assert!(text.ends_with(latency_table), "{text}");
}

#[test]
fn the_list_has_each_group_workload_and_baseline() {
    let line = "| workers    | queens     | the workload of queens     | mutex or papaya |\n";
    assert_contains(&format_list(&create_catalog()), line);
}

#[test]
fn throughput_has_three_significant_digits() {
    let throughputs = [2.5, 9.996, 999.4, 999.6, 85_240_000.0, 3.2e12];
    assert_eq!(
        throughputs.map(format_throughput),
        ["2.50", "10.0", "999", "1.00k", "85.2M", "3200G"]
    );
}
