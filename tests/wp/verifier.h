/* What the functions of verification benchmarks mean, as holds takes them. WP trusts these where a
 * program gives no body. */

/*@ assigns \nothing; ensures condition != 0; */
void __VERIFIER_assume(int condition);

/*@ assigns \nothing; ensures condition != 0; */
void __VERIFIER_assert(int condition);

/*@ assigns \nothing; ensures \false; */
void __VERIFIER_error(void);
