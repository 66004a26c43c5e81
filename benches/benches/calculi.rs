//! Criterion benchmarks: each calculus from text to answer, and the λ-calculus's evaluators.

use calculi_benches::{FAMILIES, SCOTT, run};
use calculi_core::{Settings, Sources};
use calculi_lambda::Lambda;
use calculi_translate::{Chain, Options};
use criterion::{Criterion, criterion_group, criterion_main};

fn from_text_to_answer(criterion: &mut Criterion) {
    for family in FAMILIES {
        let sources = family.sources(family.size);
        let name = format!(
            "{}/{} {}",
            family.calculus.about().name,
            family.size,
            family.unit
        );
        criterion.bench_function(&name, |bencher| {
            bencher.iter(|| family.run(&sources, family.size))
        });
    }
}

fn scott_numerals(criterion: &mut Criterion) {
    let (sources, mut settings) = (Sources::inline(SCOTT), Settings::default());
    criterion.bench_function("scott/lambda engine", |bencher| {
        bencher.iter(|| run(&Lambda, &sources, &settings))
    });

    settings.decode = Some(calculi_core::Encoding::Bool);
    for target in ["phi", "overlay"] {
        let chain = Chain::find("lambda", target).expect("the translation exists");
        let image = chain
            .translate(&sources, &Options::default())
            .expect("the program is pure");
        let (route, name) = (chain.last(), format!("scott/{target} engine"));
        let image = route.sources_of(&image);
        criterion.bench_function(&name, |bencher| {
            bencher.iter(|| run(route.to, &image, &settings))
        });
    }

    settings.strategy = Some("normal".to_owned());
    criterion.bench_function("scott/lambda rules", |bencher| {
        bencher.iter(|| run(&Lambda, &sources, &settings))
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(20);
    targets = from_text_to_answer, scott_numerals
}
criterion_main!(benches);
