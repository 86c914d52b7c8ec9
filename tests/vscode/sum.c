int sum(int n) {
    int s = 0;
    for (int i = 1; i <= n; i++)
        s += i;
    assert(s >= 0);
    assert(s != 10);
    return s;
}
