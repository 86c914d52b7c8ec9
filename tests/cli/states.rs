//! What is said of the state at a line is true as it would be read there.

use serde_json::Value;

use crate::{Scratch, column};

/// Those of the line that is marked `// here`.
fn stacks(text: &str) -> Value {
    let line = text.lines().position(|line| line.ends_with("// here")).unwrap() + 1;
    let scratch = Scratch::with(&[("a.c", text)]);
    let run = scratch.subcommand("stacks", &format!("--format json a.c:{line}"));
    serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{}", run.stderr))
}

fn facts(text: &str) -> Vec<String> {
    serde_json::from_value(stacks(text)["stacks"][0]["facts"].take()).unwrap()
}

#[test]
fn a_hidden_local_is_not_named() {
    let text = |inner: &str| {
        format!(
            "int f(int n) {{
                int k = n;
                {{
                    {inner} = -1;
                    k += 2;
                    k++; // here
                    k += other;
                }}
                return k;
            }}"
        )
    };
    assert!(facts(&text("int other")).iter().any(|fact| fact.contains('n')));
    assert_eq!(facts(&text("int n").replace("other", "n")), ["n == -1"]);
    assert_eq!(facts(&text("static int n").replace("k += other", "k += n++")), [""; 0]);
}

#[test]
fn a_local_is_not_named_after_its_block() {
    let text = "int f(int *out) {
        int *p;
        {
            int inner = 3;
            p = &inner;
            *out = *p;
        }
        int k = 1;
        return k + (p != out); // here
    }";
    let facts = facts(text);
    assert!(facts.contains(&"k == 1".into()) && !facts.concat().contains("inner"), "{facts:?}");
}

#[test]
fn an_array_is_not_named_before_its_declaration_or_said_to_be_no_null_pointer() {
    let text = |first: &str, last: &str| {
        format!(
            "static int *either(int c, int *p, int *q) {{ return c ? p : q; }}
            int f(int n) {{
                int v = 4; {first}
                int a[8] = {{7}};
                return *either(n, &a[0], &v); {last}
            }}"
        )
    };
    assert_eq!(facts(&text("// here", "")), [""; 0]);
    assert_eq!(facts(&text("", "// here")), ["v == 4", "a[0] == 7"]);
}

#[test]
fn a_mask_of_sixteen_bits_gives_a_range() {
    let text = "unsigned long f(unsigned long sum) {
        unsigned long low = sum & 0xffff;
        return low; // here
    }";
    assert!(facts(text).contains(&"low < 65536".into()), "{:?}", facts(text));
}

#[test]
fn a_stack_repeats_even_if_the_recursion_is_above_its_last_call() {
    let text = "int g;
        static void leaf(int n) {
            g = n; // here
        }
        static void down(int n) { if (n > 0) down(n - 1); else leaf(n); }
        int main(void) { down(3); leaf(1); }";
    let found = stacks(text);
    let listed = found["stacks"].as_array().unwrap().iter();
    let listed = listed.map(|it| (column(&it["calls"], "callee").join(" "), it["repeats"] == true));
    assert_eq!(Vec::from_iter(listed), [("leaf".into(), false), ("down down leaf".into(), true)]);
}
