"""One record for each scenario and control. Options, links, pages, sentences and exports are all made from them."""
