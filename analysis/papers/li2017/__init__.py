"""Li, Hu, Sun and Kang (2017): a step-down test that is planned anew after each stage."""
